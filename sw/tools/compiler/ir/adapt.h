// The IR pass: rewrites the front end's optimised LLVM IR so that RISC-V's code generator follows Linx's
// calling convention, and notes in the unit what the translation needs to know.
#pragma once

#include "sw/tools/compiler/unit.h"

const char* lx_adapt_ir(lx_unit* unit, const char* ir);
