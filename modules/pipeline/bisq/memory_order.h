// The order of engine blocks' memory accesses, among themselves and against the thread's scalar stores.
#pragma once

#include "modules/pipeline/bisq/launcher.h"

// Whether the block may read its tiles and launch, as far as memory goes.
bool lx_memory_allows_launch(lx_launcher* launcher, unsigned thread, uint16_t block);
// Whether the oldest block may have side effects.
bool lx_memory_allows_permission(lx_launcher* launcher, unsigned thread, const lx_bisq_entry* entry);
