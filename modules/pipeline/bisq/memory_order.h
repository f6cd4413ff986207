// The order of engine blocks' memory accesses, among themselves and against the thread's scalar stores.
//
// A block that reads memory launches ahead of the older writes that it is not expected to overlap. That is
// only a prediction. The physical bytes that it really reads are compared with every write that it passed,
// and on an overlap it runs again. A block writes only once it is the oldest and older stores have drained,
// and answers only once memory has taken its writes, so nothing younger can retire ahead of them.
#pragma once

#include "modules/pipeline/bisq/launcher.h"

// For a block whose header has just become whole.
void lx_predict_accesses(lx_launcher* launcher, unsigned thread, lx_bisq_entry* entry);
// Whether the block may read its tiles and launch, as far as memory goes.
bool lx_memory_allows_launch(lx_launcher* launcher, unsigned thread, uint16_t block);
// Sets `overtaken` if the block has read what a scalar store that it passed writes.
void lx_check_passed_stores(lx_launcher* launcher, unsigned thread, lx_bisq_entry* entry);
// Sets `overtaken` in the blocks that have read any of these bytes before they were the oldest.
void lx_snoop_early_reads(lx_launcher* launcher, unsigned thread, const lx_snoop* snoop);
// Whether the oldest block may have side effects.
bool lx_memory_allows_permission(lx_launcher* launcher, unsigned thread, const lx_bisq_entry* entry);

// TMA takes its TLOADs in BID order, but ahead of other blocks that still wait for a tile.
static inline bool lx_uses_load_queue(const lx_bisq_entry* entry) {
  return entry->access.is_known && entry->block.job.shape.reads_memory;
}
