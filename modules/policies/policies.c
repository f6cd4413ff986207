#include "modules/policies/policies.h"

#include <string.h>

#include "modules/policies/pick_order.h"
#include "modules/policies/predictor.h"
#include "modules/policies/prefetcher.h"
#include "tlm/replacement.h"

// Each list is read twice: to declare its policies, and to gather them.
#define POLICY(object) extern const lx_predictor_policy object;
#include "modules/policies/predictors/list.inc"
#undef POLICY
#define POLICY(object) extern const lx_pick_order_policy object;
#include "modules/policies/pick_orders/list.inc"
#undef POLICY
#define POLICY(object) extern const lx_replacement_policy object;
#include "modules/policies/replacement/list.inc"
#undef POLICY
#define POLICY(object) extern const lx_prefetcher_policy object;
#include "modules/policies/prefetchers/list.inc"
#undef POLICY

#define POLICY(object) &(object),
const lx_predictor_policy* const lx_predictors[] = {
#include "modules/policies/predictors/list.inc"
    NULL};
const lx_pick_order_policy* const lx_pick_orders[] = {
#include "modules/policies/pick_orders/list.inc"
    NULL};
const lx_replacement_policy* const lx_replacements[] = {
#include "modules/policies/replacement/list.inc"
    NULL};
const lx_prefetcher_policy* const lx_prefetchers[] = {
#include "modules/policies/prefetchers/list.inc"
    NULL};

#define DEFINE_FIND(kind)                                                    \
  const lx_##kind##_policy* lx_find_##kind(const char* name) {               \
    size_t i = 0;                                                            \
    while (lx_##kind##s[i] && strcmp(lx_##kind##s[i]->name, name) != 0) ++i; \
    return lx_##kind##s[i];                                                  \
  }

DEFINE_FIND(predictor)
DEFINE_FIND(pick_order)
DEFINE_FIND(replacement)
DEFINE_FIND(prefetcher)
