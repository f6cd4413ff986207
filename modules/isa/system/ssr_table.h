// Where each system register lives and how it may be used. Private to the ssr*.c files.
#pragma once

#include <stdint.h>

enum {
  LX_SSR_READ = 1,
  LX_SSR_WRITE = 2,
  LX_SSR_BANKED = 4,        // every ring has one, and `offset` is into lx_ring_bank
  LX_SSR_KERNEL_BANK = 8,   // only ACR1 has one
  LX_SSR_COMPUTED = 16,     // it has no `offset`
  LX_SSR_NEW_CONTEXT = 32,  // a write changes how later instructions run, or whether an interrupt is wanted
};

enum { LX_SSR_RING_SHIFT = 12, LX_SSR_INDEX_MASK = 0xFFF };

typedef struct {
  const char* name;  // NULL for scratch registers
  uint16_t index;    // the number without its ring
  uint16_t offset;   // into lx_system_state
  uint8_t flags;
} lx_ssr;

// NULL if no register has this number.
const lx_ssr* lx_ssr_find(uint32_t number);
