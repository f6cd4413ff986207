// What F3 must know of an instruction to find block boundaries and predict. D1 decodes the rest.
#pragma once

#include "modules/isa/insn.h"

LX_BEGIN_C

typedef struct {
  uint64_t inverted_pc, raw;  // the key; inverted, so that a zeroed entry matches nothing
  uint64_t address;           // a header's target, or SETRET's return address
  uint8_t role;               // lx_role
  uint8_t exit_kind;          // lx_exit_kind
  uint8_t uop_count;          // into which D1 will split it
  uint8_t result_register;    // the GPR that a B.IOR names as a destination, or 0
  bool starts_engine_block, sets_return;
} lx_predecoded;

enum { LX_PREDECODE_CACHE_ENTRIES = 4096, LX_TEMPLATE_CACHE_ENTRIES = 512 };

// These two save the host time, and model no hardware.
typedef struct {
  lx_predecoded entries[LX_PREDECODE_CACHE_ENTRIES];
} lx_predecode_cache;

typedef struct {
  lx_cached_insn entries[LX_TEMPLATE_CACHE_ENTRIES];
} lx_template_cache;

void lx_predecode_afresh(uint64_t raw, uint64_t pc, lx_predecoded* result);

static inline const lx_predecoded* lx_predecode(lx_predecode_cache* cache, uint64_t raw, uint64_t pc) {
  lx_predecoded* entry = &cache->entries[(pc >> 1) % LX_PREDECODE_CACHE_ENTRIES];
  if (LX_UNLIKELY(entry->inverted_pc != ~pc || entry->raw != raw)) lx_predecode_afresh(raw, pc, entry);
  return entry;
}

// The template unit needs all of a template's fields.
static inline const lx_insn* lx_decode_template(lx_template_cache* cache, uint64_t raw, uint64_t pc) {
  lx_cached_insn* entry = &cache->entries[(pc >> 1) % LX_TEMPLATE_CACHE_ENTRIES];
  lx_decode_into(entry, raw, pc);
  return &entry->insn;
}

LX_END_C
