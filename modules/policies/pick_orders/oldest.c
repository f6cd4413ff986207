// The contract's order. Without a hook, lx_pick_rank() gives the age.
#include "modules/policies/pick_order.h"

const lx_pick_order_policy lx_oldest_pick_order = {
    .name = "oldest",
    .description = "The oldest ready entry first",
};
