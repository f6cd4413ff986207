// MCOPY and MSET, many steps at a time.
#pragma once

#include "modules/fast/space.h"

// The hart is inside the template `insn`. If that copies or fills, does those of its next steps that stay
// within one page on each side. The last step is always left for lx_step().
void lx_move_in_bulk(lx_hart* hart, lx_space* space, const lx_insn* insn);
