// A hart's privileged state. It holds no pointer, so it can be copied and compared.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { LX_RING_ROOT, LX_RING_KERNEL, LX_RING_USER, LX_RING_COUNT };

enum { LX_CSTATE_RING = 0xF, LX_CSTATE_INTERRUPTS = 0x10 };

enum { LX_DEBUG_SLOTS = 4, LX_SCRATCH_REGISTERS = 32, LX_LOOP_LEVELS = 3 };

// The EBARG group, in the order of its register numbers.
typedef struct {
  uint64_t control, block_pc, target, resume_pc;
  uint64_t link;  // by phase: the body's address, the continuation or the template's progress
  uint64_t t[4], u[4];
  uint64_t loop_bounds, loop_counters;
  uint64_t context_pointer, context_meta;
  uint64_t template_flags;
} lx_envelope;

typedef struct {
  uint64_t control, value;
} lx_debug_slot;

// The registers that each ring has its own copy of.
typedef struct {
  uint64_t ecstate, evbase, trapno, traparg0, etemp, etemp0, econfig, timecmp, xbinfo;
  lx_envelope ebarg;
  lx_debug_slot breakpoints[LX_DEBUG_SLOTS], context, watchpoints[LX_DEBUG_SLOTS];
} lx_ring_bank;

typedef enum { LX_WAIT_INTERRUPT, LX_WAIT_EVENT, LX_WAIT_TIME } lx_wait_kind;

typedef struct {
  uint64_t cstate;
  bool translating;       // TCR.MME
  bool debugging;         // a hardware breakpoint or watchpoint is armed
  bool root_interrupted;  // ACR1 is handling an interrupt of ACR0, and so may return there
  uint8_t wait_kind;      // lx_wait_kind, while the hart waits
  uint64_t tp, gp, features_enabled;
  uint64_t loop_bounds[LX_LOOP_LEVELS], loop_counters[LX_LOOP_LEVELS];
  uint64_t scratch[LX_SCRATCH_REGISTERS];
  struct {
    uint64_t ttbr0, ttbr1, tcr, mair, iottbr, iotcr, iomair;
  } mmu;
  lx_ring_bank banks[LX_RING_COUNT];
  // What reaches the hart from outside; the lockstep check copies it from the pipeline's side.
  struct {
    uint64_t lines;
    uint64_t pending;   // lines | latched
    uint64_t latched;   // set by the timer or by software, until an end of interrupt
    uint64_t timer_ns;  // when the timer fires; 0 while it is not armed
    uint64_t wake_ns;   // when BWT ends; 0 outside one
    bool event;         // sent by BSE and consumed by BWE
  } interrupts;
} lx_system_state;

static inline unsigned lx_ring(const lx_system_state* system) { return system->cstate & LX_CSTATE_RING; }
