// The outside world of the lockstep reference.
#pragma once

#include "modules/cpu/lockstep/checker_state.h"

void lx_checker_init_hosts(lx_checker* checker);
// Drops the stores that memory must now hold, and checks that it does.
void lx_checker_check_drained_stores(lx_checker* checker, lx_drain_progress performed);
