#include "modules/engines/vec/store_buffer.h"

#include <stdlib.h>

enum { WORD_BYTES = 8, FIRST_CAPACITY = 256 };

typedef struct lx_stored_word {
  uint64_t number;  // its address / WORD_BYTES
  uint8_t bytes[WORD_BYTES];
  uint32_t step;   // the youngest that stored to it
  uint8_t stored;  // a bit a byte; 0 marks a free entry
} stored_word;

// The word's entry, or the free one that it would take.
static stored_word* find(stored_word* words, size_t capacity, uint64_t number) {
  size_t slot = (size_t)(number * UINT64_C(0x9E3779B97F4A7C15) >> 32) & (capacity - 1);
  while (words[slot].stored && words[slot].number != number) slot = (slot + 1) & (capacity - 1);
  return &words[slot];
}

static bool grow_index(lx_vec_stores* buffer) {
  const size_t capacity = buffer->word_capacity ? 2 * buffer->word_capacity : FIRST_CAPACITY;
  stored_word* words = calloc(capacity, sizeof *words);
  if (!words) return false;
  for (size_t i = 0; i < buffer->word_capacity; ++i) {
    if (buffer->words[i].stored) *find(words, capacity, buffer->words[i].number) = buffer->words[i];
  }
  free(buffer->words);
  buffer->words = words;
  buffer->word_capacity = capacity;
  return true;
}

// Most kernels never load what they stored, so the index is built only on demand.
static bool update_index(lx_vec_stores* buffer) {
  for (; buffer->indexed < buffer->count; ++buffer->indexed) {
    if (2 * buffer->word_count >= buffer->word_capacity && !grow_index(buffer)) return false;
    const lx_buffered_store* store = &buffer->stores[buffer->indexed];
    for (unsigned i = 0; i < store->size; ++i) {
      const uint64_t address = store->address + i;
      stored_word* word = find(buffer->words, buffer->word_capacity, address / WORD_BYTES);
      buffer->word_count += !word->stored;
      word->number = address / WORD_BYTES;
      word->bytes[address % WORD_BYTES] = (uint8_t)(store->value >> 8 * i);
      word->step = store->step;
      word->stored |= 1U << address % WORD_BYTES;
    }
  }
  return true;
}

bool lx_vec_stores_add(lx_vec_stores* buffer, const lx_buffered_store* store) {
  if (buffer->count == buffer->capacity) {
    const size_t capacity = buffer->capacity ? 2 * buffer->capacity : FIRST_CAPACITY;
    if (capacity > LX_VEC_MAX_STORES) return false;
    lx_buffered_store* stores = realloc(buffer->stores, capacity * sizeof *stores);
    if (!stores) return false;
    buffer->stores = stores;
    buffer->capacity = capacity;
  }
  if (!buffer->count || store->address < buffer->lowest) buffer->lowest = store->address;
  if (!buffer->count || store->address > buffer->highest) buffer->highest = store->address;
  buffer->stores[buffer->count++] = *store;
  return true;
}

bool lx_vec_stores_forward(lx_vec_stores* buffer, uint64_t address, unsigned size, uint64_t* value,
                           lx_vec_writers* writers) {
  const bool is_below = address < buffer->lowest && buffer->lowest - address >= size;
  const bool is_above = address > buffer->highest && address - buffer->highest >= WORD_BYTES;
  if (!buffer->count || is_below || is_above) return true;
  if (!update_index(buffer)) return false;
  for (unsigned i = 0; i < size; ++i) {
    const unsigned offset = (address + i) % WORD_BYTES;
    const stored_word* word = find(buffer->words, buffer->word_capacity, (address + i) / WORD_BYTES);
    if (!((word->stored >> offset) & 1U)) continue;
    lx_vec_note_writer(writers, word->step);
    *value = (*value & ~(UINT64_C(0xFF) << 8 * i)) | (uint64_t)word->bytes[offset] << 8 * i;
  }
  return true;
}

void lx_vec_stores_free(lx_vec_stores* buffer) {
  free(buffer->stores);
  free(buffer->words);
}
