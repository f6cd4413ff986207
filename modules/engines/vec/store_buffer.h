// A kernel's stores to memory, held back until its body has ended so that a fault leaves no trace.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LX_VEC_MAX_STORES = 1 << 21 };

typedef struct {
  uint64_t address, value;
  uint32_t step;  // that made it
  uint8_t size;
} lx_buffered_store;

// Of the stores that a load reads, the youngest of its own group and of the groups before it, or 0.
typedef struct {
  uint32_t first_own_step;
  uint32_t own, earlier;
} lx_vec_writers;

static inline void lx_vec_note_writer(lx_vec_writers* writers, uint32_t step) {
  uint32_t* youngest = step >= writers->first_own_step ? &writers->own : &writers->earlier;
  if (step > *youngest) *youngest = step;
}

// Starts as all zeros.
typedef struct {
  lx_buffered_store* stores;  // in program order
  size_t count, capacity;
  struct lx_stored_word* words;  // the bytes of the first `indexed` stores, hashed by address
  size_t word_count, word_capacity, indexed;
  uint64_t lowest, highest;  // of the addresses stored to
} lx_vec_stores;

// Both are false when there is no room.
bool lx_vec_stores_add(lx_vec_stores* buffer, const lx_buffered_store* store);
// Replaces the bytes of `value`, which came from memory, that the buffer holds newer ones for, and notes who
// wrote them.
bool lx_vec_stores_forward(lx_vec_stores* buffer, uint64_t address, unsigned size, uint64_t* value,
                           lx_vec_writers* writers);
void lx_vec_stores_free(lx_vec_stores* buffer);
