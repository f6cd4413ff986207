// Joins neighbouring operations of a trace into the pairs of pair_lists.h.
#pragma once

#include "modules/fast/threaded.h"

// Gives each of these operations the handler of the pair that it begins, if there is one.
void lx_pair_up(lx_threaded_op* ops, unsigned count);
