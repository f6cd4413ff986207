// A next-bundle table for the F0 hook. It learns which bundles the retired path leaves by a taken exit, and
// for where.
#pragma once

#include "modules/policies/predictor.h"

typedef struct {
  uint64_t bundle, next;
  uint8_t confidence;
} lx_next_bundle_entry;

typedef struct {
  lx_next_bundle_entry* entries;  // direct-mapped
  uint32_t entry_count, bundle_bytes;
  uint64_t retired_bundle;  // where the retired path stands
} lx_next_bundles;

void lx_next_bundles_init(lx_next_bundles* table, const lx_params* params);
void lx_next_bundles_release(lx_next_bundles* table);
uint64_t lx_next_bundles_predict(const lx_next_bundles* table, uint64_t bundle);
void lx_next_bundles_train(lx_next_bundles* table, const lx_exit_prediction* exit, bool taken, uint64_t next);
void lx_next_bundles_forget(lx_next_bundles* table);
