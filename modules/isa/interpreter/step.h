// The reference interpreter: one retirement step at a time.
#pragma once

#include "modules/isa/hart.h"
#include "modules/isa/interpreter/commit.h"

LX_BEGIN_C

// Fetches and performs the next step of a running hart, and takes any trap that it raises. A block start
// that ends an open block is two steps: the end, then (unless the block was taken) the start.
void lx_step(lx_hart* hart, lx_commit* commit);

// The two halves of lx_step(), for a caller that keeps decoded instructions.
bool lx_step_fetch(lx_hart* hart, uint64_t* bits, lx_trap* trap);
void lx_step_insn(lx_hart* hart, const lx_insn* insn, lx_commit* commit);

// A step that only takes `trap`: an interrupt, or a fault that a core found outside the instruction.
void lx_step_trap(lx_hart* hart, const lx_trap* trap, lx_commit* commit);

LX_END_C
