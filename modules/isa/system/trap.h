// Trap numbers and causes, as TRAPNO reports them.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

typedef enum {
  LX_TRAP_STATE_CHECK = 0,
  LX_TRAP_ILLEGAL = 4,
  LX_TRAP_BLOCK = 5,
  LX_TRAP_SYSTEM_CALL = 6,
  LX_TRAP_PC = 32,
  LX_TRAP_FETCH_PAGE = 33,
  LX_TRAP_ALIGNMENT = 34,
  LX_TRAP_DATA_PAGE = 35,
  LX_TRAP_INTERRUPT = 44,
  LX_TRAP_HW_BREAKPOINT = 49,
  LX_TRAP_SW_BREAKPOINT = 50,
  LX_TRAP_WATCHPOINT = 51,
  LX_TRAP_ASSERT = 52,
} lx_trap_number;

enum {
  // LX_TRAP_ILLEGAL
  LX_CAUSE_ILLEGAL = 0x100,
  LX_CAUSE_PARAMETER = 0x200,
  LX_CAUSE_PERMISSION = 0x300,
  LX_CAUSE_XB_ID = 0x1000,
  LX_CAUSE_XB_DEFINITION = 0x1100,
  // LX_TRAP_BLOCK
  LX_CAUSE_BAD_TARGET = 0x101,
  LX_CAUSE_MISSING_MARKER = 0x103,
  LX_CAUSE_BLOCK_FORMAT = 0x200,
  LX_CAUSE_BODY_FETCH = 0x300,
  LX_CAUSE_SETRET_NOT_ADJACENT = 0x201,  // the call rules: the manual gives them no cause
  LX_CAUSE_MISSING_TARGET = 0x202,
  LX_CAUSE_MISSING_STOP = 0x203,
  LX_CAUSE_MISSING_SETRET = 0x204,
  // The page traps: one of these, plus the lx_access in the low four bits
  LX_CAUSE_UNMAPPED = 0x10,
  LX_CAUSE_PROTECTED = 0x20,
  LX_CAUSE_IOMMU = 0x30,
  LX_CAUSE_BUS_ERROR = 0x40,
  LX_CAUSE_ECC = 0x50,
};

// TRAPARG0 of LX_CAUSE_BLOCK_FORMAT for faults of the descriptor stream as a whole (family 0).
enum { LX_FORMAT_TOO_MANY_DESCRIPTORS = 0x100, LX_FORMAT_PAYLOAD_IN_HEADER = 0x200 };

typedef struct {
  uint64_t argument;
  uint32_t cause;
  uint8_t number;  // lx_trap_number
  bool has_argument;
} lx_trap;

// Fills `trap` and returns false, so that a failing function can end with it.
static inline bool lx_raise(lx_trap* trap, lx_trap_number number, uint32_t cause, uint64_t argument) {
  trap->argument = argument;
  trap->cause = cause;
  trap->number = (uint8_t)number;
  trap->has_argument = true;
  return false;
}

// Turns a failed fetch into a body's. The manual counts a body as data, and gives a misplaced one its own
// trap.
static inline void lx_blame_body(lx_trap* trap) {
  const bool is_misplaced = trap->number == LX_TRAP_PC;
  trap->number = is_misplaced ? LX_TRAP_BLOCK : LX_TRAP_DATA_PAGE;
  if (is_misplaced) trap->cause = LX_CAUSE_BODY_FETCH;
}

LX_END_C
