// One thread's block reorder buffer (BROB): an entry for each block in flight, whose identity is the BID. It
// has two halves with an owner each. D1 allocates, and the ROB completes.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

enum { LX_MAX_BROB_ENTRIES = 1024 };

// Who has work in a block.
typedef enum { LX_NO_PARTICIPANT, LX_SCALAR_PARTICIPANT, LX_NON_SCALAR_PARTICIPANT } lx_participants;

typedef struct {
  uint8_t participants;  // lx_participants
  bool needs_engine;
} lx_brob_entry;

// BID = uniq << slot_bits | slot.
typedef struct {
  uint64_t newest;  // the BID of the block that D1 is in
  uint64_t uniq;
  unsigned slot_bits, slot_mask;
  lx_brob_entry entries[LX_MAX_BROB_ENTRIES];
} lx_brob_allocation;

typedef struct {
  uint64_t bid;  // of the block that the flags are about; no BID repeats, so they need no clearing
  bool scalar_done, engine_done;
} lx_brob_progress;

typedef struct {
  unsigned slot_mask;
  lx_brob_progress entries[LX_MAX_BROB_ENTRIES];
} lx_brob_completion;

// `entries` is a power of two.
void lx_brob_init(lx_brob_allocation* allocation, lx_brob_completion* completion, unsigned entries);

static inline const lx_brob_entry* lx_brob_entry_of(const lx_brob_allocation* brob, uint64_t bid) {
  return &brob->entries[bid & brob->slot_mask];
}

// Entries in use, from the oldest block's to the newest's.
static inline unsigned lx_brob_in_use(const lx_brob_allocation* brob, unsigned oldest_slot) {
  return (unsigned)((brob->newest - oldest_slot) & brob->slot_mask) + 1;
}

static inline void lx_brob_describe_newest(lx_brob_allocation* brob, bool needs_engine) {
  lx_brob_entry* entry = &brob->entries[brob->newest & brob->slot_mask];
  entry->participants = needs_engine ? LX_NON_SCALAR_PARTICIPANT : LX_NO_PARTICIPANT;
  entry->needs_engine = needs_engine;
}

// Opens the next block and returns its BID. The caller has seen that there is room.
static inline uint64_t lx_brob_allocate(lx_brob_allocation* brob, bool needs_engine) {
  const uint64_t slot = (brob->newest + 1) & brob->slot_mask;
  brob->uniq += slot == 0;
  brob->newest = brob->uniq << brob->slot_bits | slot;
  lx_brob_describe_newest(brob, needs_engine);
  return brob->newest;
}

// The newest block has a scalar body.
static inline void lx_brob_add_scalar_work(lx_brob_allocation* brob) {
  brob->entries[brob->newest & brob->slot_mask].participants = LX_SCALAR_PARTICIPANT;
}

// Keeps bid <= flush_bid. The slots are used again, but under a higher uniq.
void lx_brob_flush(lx_brob_allocation* brob, uint64_t flush_bid);
// After a flush from the ROB head, the newest entry stands for whichever block the hart is in.
void lx_brob_resume(lx_brob_allocation* brob, bool needs_engine, bool has_scalar_work);
// A BID that no entry holds, for a block that runs while the pipeline is empty.
uint64_t lx_brob_spare_bid(lx_brob_allocation* brob);

static inline lx_brob_progress* lx_brob_progress_of(lx_brob_completion* brob, uint64_t bid) {
  lx_brob_progress* progress = &brob->entries[bid & brob->slot_mask];
  if (progress->bid != bid) {
    progress->bid = bid;
    progress->scalar_done = progress->engine_done = false;
  }
  return progress;
}

static inline void lx_brob_set_scalar_done(lx_brob_completion* brob, uint64_t bid) {
  lx_brob_progress_of(brob, bid)->scalar_done = true;
}

static inline void lx_brob_set_engine_done(lx_brob_completion* brob, uint64_t bid) {
  lx_brob_progress_of(brob, bid)->engine_done = true;
}

// A flush from the ROB head makes the block run again from there.
void lx_brob_reopen(lx_brob_completion* brob, uint64_t bid);

static inline bool lx_brob_is_complete(const lx_brob_allocation* allocation,
                                       const lx_brob_completion* completion, uint64_t bid) {
  const lx_brob_progress* progress = &completion->entries[bid & completion->slot_mask];
  return progress->bid == bid && progress->scalar_done &&
         (!lx_brob_entry_of(allocation, bid)->needs_engine || progress->engine_done);
}

LX_END_C
