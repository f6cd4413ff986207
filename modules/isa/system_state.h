// A hart's privileged state. It holds no pointer, so it can be copied and compared.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint64_t cstate;
  bool translating;  // TCR.MME
  bool debugging;    // a hardware breakpoint or watchpoint is armed
  // What reaches the hart from outside; the lockstep check copies it from the pipeline's side.
  struct {
    uint64_t lines;
    uint64_t pending;
  } interrupts;
} lx_system_state;
