// A priority encoder over the queue's entries: hardware with no age matrix.
#include "modules/policies/pick_order.h"

static uint64_t rank(const lx_pick_entry* entry) { return entry->index; }

const lx_pick_order_policy lx_position_pick_order = {
    .name = "position",
    .description = "The ready entry with the lowest index in its queue first, whatever its age",
    .rank = rank,
};
