// A kernel's stores to memory, held back until its body has ended so that a fault leaves no trace.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LX_VEC_MAX_STORES = 1 << 21 };

typedef struct {
  uint64_t address, value;
  uint8_t size;
} lx_buffered_store;

// Starts as all zeros.
typedef struct {
  lx_buffered_store* stores;  // in program order
  size_t count, capacity;
  struct lx_stored_word* words;  // the bytes of the first `indexed` stores, hashed by address
  size_t word_count, word_capacity, indexed;
  uint64_t lowest, highest;  // of the addresses stored to
} lx_vec_stores;

// Both are false when there is no room.
bool lx_vec_stores_add(lx_vec_stores* buffer, uint64_t address, unsigned size, uint64_t value);
// Replaces the bytes of `value`, which came from memory, that the buffer holds newer ones for.
bool lx_vec_stores_forward(lx_vec_stores* buffer, uint64_t address, unsigned size, uint64_t* value);
void lx_vec_stores_free(lx_vec_stores* buffer);
