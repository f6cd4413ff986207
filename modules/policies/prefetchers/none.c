#include "modules/policies/prefetcher.h"

const lx_prefetcher_policy lx_no_prefetcher = {
    .name = "none",
    .description = "Lines are fetched only on demand",
};
