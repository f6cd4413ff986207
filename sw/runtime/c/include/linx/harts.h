// Giving work to the other harts. main runs on hart 0, and the others sleep until then.
#pragma once

#include <linx/soc.h>
#include <linx/system.h>

typedef void (*lx_hart_function)(void* argument);

static inline unsigned lx_hart_count(void) { return LX_SYSTEM->harts; }

// Has another hart call the function, once it has finished any earlier one. Returns at once, with 0, or with
// -1 if there is no such other hart.
int lx_hart_start(unsigned hart, lx_hart_function function, void* argument);

// Waits until that hart's function has returned.
void lx_hart_join(unsigned hart);

// Calls the function on every hart, this one too, and waits for them all. Only hart 0 may call this.
void lx_run_on_all_harts(lx_hart_function function, void* argument);

// Returns once every hart has called it.
void lx_barrier(void);
