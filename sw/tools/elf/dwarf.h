// DWARF's numbers for Linx's registers. No debugger knows Linx, so they are those of the RISC-V registers
// with the same roles, and x0 to x3 are RISC-V's t0 to t3.
#pragma once

#include <stdint.h>

// Of R0 to R23.
static inline unsigned lx_dwarf_register(unsigned gpr) {
  static const uint8_t numbers[] = {0, 2,  10, 11, 12, 13, 14, 15, 16, 17, 1, 8,
                                    9, 18, 19, 20, 21, 22, 23, 24, 5,  6,  7, 28};
  return numbers[gpr];
}
