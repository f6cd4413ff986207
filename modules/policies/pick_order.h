// The interface of a pick order, which says which of the ready issue-queue entries goes first.
#pragma once

#include <stdint.h>

#define LX_RANK_MASK ((UINT64_C(1) << 48) - 1)

typedef struct {
  uint64_t age;    // order of entry: the lower, the older
  uint16_t index;  // of the entry in its queue
  uint8_t thread;
  uint8_t issue_class;  // lx_class
} lx_pick_entry;

typedef struct lx_pick_order_policy {
  const char *name, *description;
  // Called once, when the entry is written. The lowest rank is picked first, and only 48 bits count. If it
  // is null, the rank is the age.
  uint64_t (*rank)(const lx_pick_entry* entry);
} lx_pick_order_policy;

static inline uint64_t lx_pick_rank(const lx_pick_order_policy* policy, lx_pick_entry entry) {
  return (policy->rank ? policy->rank(&entry) : entry.age) & LX_RANK_MASK;
}
