// The policies of each kind, by name. The list.inc in a kind's folder says which there are.
#pragma once

#include "modules/isa/c_api.h"

LX_BEGIN_C

// What one CPU is built with.
typedef struct {
  const struct lx_predictor_policy* predictor;
  const struct lx_pick_order_policy* pick_order;
  const struct lx_replacement_policy *icache_replacement, *dcache_replacement;
  const struct lx_prefetcher_policy* dcache_prefetcher;
} lx_policies;

// Each list ends with null.
extern const struct lx_predictor_policy* const lx_predictors[];
extern const struct lx_pick_order_policy* const lx_pick_orders[];
extern const struct lx_replacement_policy* const lx_replacements[];
extern const struct lx_prefetcher_policy* const lx_prefetchers[];

// Null if no policy of the kind has the name.
const struct lx_predictor_policy* lx_find_predictor(const char* name);
const struct lx_pick_order_policy* lx_find_pick_order(const char* name);
const struct lx_replacement_policy* lx_find_replacement(const char* name);
const struct lx_prefetcher_policy* lx_find_prefetcher(const char* name);

LX_END_C
