#include "modules/policies/predictors/next_bundle.h"

#include <stdlib.h>
#include <string.h>

#include "modules/support/allocate.h"

enum {
  CONFIDENT = 2,
  MAX_CONFIDENCE = 3,
  // More than a success earns, so a bundle that is left two ways in turn is never predicted.
  PENALTY = 2,
  // A longer step between two exits is taken for a trap's jump, which says nothing of the bundles between.
  MAX_BLOCK_BUNDLES = 256,
};

void lx_next_bundles_init(lx_next_bundles* table, const lx_params* params) {
  *table = (lx_next_bundles){.entries = lx_zeroed(params->branch.btb_entries, sizeof(lx_next_bundle_entry)),
                             .entry_count = params->branch.btb_entries,
                             .bundle_bytes = params->icache.bundle_bytes};
}

void lx_next_bundles_release(lx_next_bundles* table) { free(table->entries); }

void lx_next_bundles_forget(lx_next_bundles* table) {
  memset(table->entries, 0, table->entry_count * sizeof *table->entries);
}

static uint64_t bundle_of(const lx_next_bundles* table, uint64_t address) {
  return address & ~(uint64_t)(table->bundle_bytes - 1);
}

static lx_next_bundle_entry* entry_of(const lx_next_bundles* table, uint64_t bundle) {
  return &table->entries[bundle >> __builtin_ctz(table->bundle_bytes) & (table->entry_count - 1)];
}

uint64_t lx_next_bundles_predict(const lx_next_bundles* table, uint64_t bundle) {
  const lx_next_bundle_entry* entry = entry_of(table, bundle);
  return entry->bundle == bundle && entry->confidence >= CONFIDENT ? entry->next : LX_NO_PREDICTION;
}

static void weaken(lx_next_bundle_entry* entry) {
  entry->confidence = entry->confidence > PENALTY ? entry->confidence - PENALTY : 0;
}

static void learn_run_through(lx_next_bundles* table, uint64_t first, uint64_t end) {
  if (end - first > (uint64_t)MAX_BLOCK_BUNDLES * table->bundle_bytes) return;
  for (uint64_t bundle = first; bundle != end; bundle += table->bundle_bytes) {
    lx_next_bundle_entry* entry = entry_of(table, bundle);
    if (entry->bundle == bundle) weaken(entry);
  }
}

static void learn_jump(lx_next_bundles* table, uint64_t bundle, uint64_t next) {
  lx_next_bundle_entry* entry = entry_of(table, bundle);
  if (entry->bundle == bundle && entry->next == next) {
    if (entry->confidence < MAX_CONFIDENCE) ++entry->confidence;
  } else if (entry->confidence) {
    weaken(entry);
  } else {
    *entry = (lx_next_bundle_entry){bundle, next, 1};
  }
}

void lx_next_bundles_train(lx_next_bundles* table, const lx_exit_prediction* exit, bool taken,
                           uint64_t next) {
  const uint64_t last = bundle_of(table, exit->last_byte);
  learn_run_through(table, table->retired_bundle, last);
  table->retired_bundle = taken ? bundle_of(table, next) : last;
  if (taken) learn_jump(table, last, table->retired_bundle);
}
