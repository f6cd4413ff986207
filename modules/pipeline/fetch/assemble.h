// F3 and the template unit: bytes become IB entries with block marks and a predicted exit.
#pragma once

#include "modules/pipeline/fetch/fetch.h"

// Returns whether F3 wrote to IB or steered fetch.
bool lx_run_f3(lx_fetch* fetch, unsigned thread, uint64_t now);
