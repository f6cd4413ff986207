// Trap and interrupt handlers as C functions, for a program that stays in ACR0.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
  LX_TRAP_ILLEGAL = 4,
  LX_TRAP_BLOCK = 5,
  LX_TRAP_SYSTEM_CALL = 6,
  LX_TRAP_PC = 32,
  LX_TRAP_FETCH_PAGE = 33,
  LX_TRAP_ALIGNMENT = 34,
  LX_TRAP_DATA_PAGE = 35,
  LX_TRAP_INTERRUPT = 44,
  LX_TRAP_BREAKPOINT = 49,
  LX_TRAP_EBREAK = 50,
  LX_TRAP_WATCHPOINT = 51,
  LX_TRAP_ASSERT = 52,
};

enum { LX_INTERRUPT_TIMER, LX_INTERRUPT_LINES, LX_INTERRUPT_DOORBELL, LX_INTERRUPT_COUNT = 64 };

// In the order in which FENTRY stores them.
typedef struct {
  uint64_t x3, x2, x1, x0, s8, s7, s6, s5, s4, s3, s2, s1, s0, ra, a7, a6, a5, a4, a3, a2, a1, a0;
} lx_registers;

// A handler may change `pc` and the registers.
typedef struct {
  unsigned number, cause;
  uint64_t argument;
  uint64_t pc;  // where the program goes on
  uint64_t sp;
  lx_registers* registers;
} lx_trap;

// Returns false for a trap that it does not deal with, which then ends the run with the usual report.
typedef bool (*lx_trap_handler)(lx_trap* trap);
typedef void (*lx_interrupt_handler)(void);

// Each hart has its own handlers, and these set the calling hart's. NULL removes one. A handler runs on the
// hart's stack with interrupts off, and must not use tiles.
void lx_set_trap_handler(lx_trap_handler handler);
void lx_set_interrupt_handler(unsigned interrupt, lx_interrupt_handler handler);

// Goes on after the scalar instruction that has faulted, in place of trying it again.
void lx_trap_skip(lx_trap* trap);
