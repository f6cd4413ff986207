#include "tlm/line_directory.h"

#include <stdlib.h>

#include "tlm/cache_tags.h"

enum { INDEX_BITS = 16 };

static uint64_t tag_of(uint64_t address) { return address / LX_DATA_LINE_BYTES + 1; }
static uint64_t bit_of(unsigned core) { return 1ULL << core % 64; }

// Hashed, since each core's data tends to lie a power of two from the next one's.
static lx_directory_entry* entry_for(const lx_line_directory* directory, uint64_t tag) {
  return &directory->entries[tag * 0x9E3779B97F4A7C15ULL >> (64 - INDEX_BITS)];
}

void lx_line_directory_init(lx_line_directory* directory) {
  directory->entries = calloc((size_t)1 << INDEX_BITS, sizeof *directory->entries);
  if (!directory->entries) abort();
}

void lx_line_directory_release(lx_line_directory* directory) { free(directory->entries); }

lx_line_grant lx_claim_line(lx_line_directory* directory, uint64_t address, unsigned core, lx_claim claim,
                            uint64_t now, uint64_t transfer_time) {
  const uint64_t tag = tag_of(address), own_bit = bit_of(core);
  const bool keeps = claim == LX_CLAIM_SHARE || claim == LX_CLAIM_OWN;
  const bool writes = claim == LX_CLAIM_WRITE || claim == LX_CLAIM_OWN;
  lx_directory_entry* line = entry_for(directory, tag);
  if (line->tag != tag) {
    if (!keeps) return (lx_line_grant){.ready_at = now};
    *line = (lx_directory_entry){.tag = tag};
  }
  const bool elsewhere = (line->holders & ~own_bit) != 0;
  lx_line_grant grant = {.ready_at = now > line->free_at ? now : line->free_at,
                         .transferred = elsewhere && (writes || line->owned),
                         .from_owner = elsewhere && line->owned};
  if (grant.transferred) {
    line->free_at = grant.ready_at += transfer_time;
    line->owned = line->written = false;
  }
  if (writes) line->holders &= own_bit;
  if (keeps) line->holders |= own_bit;
  line->owned |= claim == LX_CLAIM_OWN;
  return grant;
}

lx_directory_entry* lx_owned_line(const lx_line_directory* directory, uint64_t address, unsigned core) {
  lx_directory_entry* line = entry_for(directory, tag_of(address));
  return line->tag == tag_of(address) && line->owned && line->holders == bit_of(core) ? line : NULL;
}
