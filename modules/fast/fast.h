// The fast core: predecoded, chained blocks that fall back on lx_step() for whatever is rare.
#pragma once

#include "modules/isa/hart.h"

LX_BEGIN_C

typedef struct lx_fast lx_fast;

lx_fast* lx_fast_create(lx_hart* hart);
void lx_fast_destroy(lx_fast* fast);

// Leaves the hart exactly as repeated lx_step() would. Returns once `budget` instructions have retired, and
// never retires more. It may return early, with some progress made: always when the hart stops running,
// after a trap or a change of context, after lx_fast_yield(), now and then inside a long template, and
// a few instructions short of a large budget.
// hart->instructions is exact whenever a host function other than map_page runs.
void lx_fast_run(lx_fast* fast, uint64_t budget);

// All of these may be called from a host function during a run.
void lx_fast_yield(lx_fast* fast);
void lx_fast_forget_code(lx_fast* fast);
// Drops what depends on translations or on pointers from map_page.
void lx_fast_forget_mappings(lx_fast* fast);
// Drops only pointers that were mapped for writing, so that the host is asked again.
void lx_fast_forget_write_mappings(lx_fast* fast);

LX_END_C
