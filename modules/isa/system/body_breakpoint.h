// EBREAK in a vector body. A block has no effect until it ends, so the state of its lanes need not be saved:
// on the return its header is launched again, and the body runs through the breakpoints that it has trapped
// at.
#pragma once

#include "modules/isa/hart.h"

LX_BEGIN_C

// Meanwhile the EBREAK is the last descriptor of hart->header, with these for its sources.
enum { LX_BREAKPOINT_COUNT, LX_BREAKPOINT_RESUME_PC, LX_BREAKPOINT_BLOCK_END };

// If the trap is such an EBREAK, completes it and the saved envelope, and returns true.
bool lx_stop_at_body_breakpoint(lx_hart* hart, lx_trap* trap, lx_envelope* envelope);

// If the envelope is that of the EBREAK in hart->header, puts the hart at the end of that header.
bool lx_resume_after_body_breakpoint(lx_hart* hart, const lx_envelope* envelope);

LX_END_C
