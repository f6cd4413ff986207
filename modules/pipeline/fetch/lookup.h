// F1 and F2: from a bundle's address to its bytes in the stitch buffer.
#pragma once

#include "modules/pipeline/fetch/fetch.h"

// What F1 makes of the thread's bundle; LX_BUNDLE_NONE while it misses.
lx_bundle_state lx_look_up_bundle(lx_fetch* fetch, unsigned thread);
// F2. Returns whether the bundle could leave it.
bool lx_stage_bundle(lx_fetch* fetch, lx_fetch_thread* thread);
void lx_finish_icache_refill(lx_fetch* fetch, lx_fetch_thread* thread);
