// The system registers: their numbers, names, and who may read and write them.
#pragma once

#include "modules/isa/system/system.h"

LX_BEGIN_C

// A banked register's number is its ring times 0x1000 plus one of those from LX_SSR_ECSTATE on.
enum {
  LX_SSR_TP = 0x000,
  LX_SSR_GP = 0x001,
  LX_SSR_FCSR = 0x003,
  LX_SSR_TIME = 0x010,
  LX_SSR_CSTATE = 0x020,
  LX_SSR_LXLCID = 0x021,
  LX_SSR_VENDOR = 0x022,
  LX_SSR_VERSION = 0x023,
  LX_SSR_LCFR = 0x024,
  LX_SSR_ESAVE_SIZE = 0x026,
  LX_SSR_CYCLE = 0xC00,
  LX_SSR_ECSTATE = 0xF00,
  LX_SSR_IPENDING = 0xF08,
  LX_SSR_TOPEI = 0xF09,
  LX_SSR_EOIEI = 0xF0A,
  LX_SSR_TTBR0 = 0xF10,
  LX_SSR_TTBR1 = 0xF11,
  LX_SSR_TCR = 0xF12,
  LX_SSR_IOTTBR = 0xF14,
  LX_SSR_IOTCR = 0xF15,
  LX_SSR_TIMER_TIME = 0xF20,
  LX_SSR_TIMER_TIMECMP = 0xF21,
  LX_SSR_DBGID = 0xF80,
};

enum { LX_SSR_NAME_CAPACITY = 32 };

// Names are such as "TP" and "EVBASE_ACR1", and are read in any letter case. False if there is none.
bool lx_ssr_name(uint32_t number, char name[LX_SSR_NAME_CAPACITY]);
bool lx_ssr_number(const char* name, size_t length, uint32_t* number);

// Reads a register whatever the ring, as a debugger does. False if it cannot be read.
bool lx_ssr_peek(const lx_hart* hart, uint32_t number, uint64_t* value);

// Whether a write to it may bring page tables into use.
bool lx_ssr_selects_page_tables(uint32_t number);

// SSRGET, SSRSET, SSRSWAP and LSRGET.
lx_system_outcome lx_ssr_execute(lx_hart* hart, const lx_op* op, uint64_t operand, uint64_t* result,
                                 lx_trap* trap);

LX_END_C
