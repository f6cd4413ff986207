// Turns the RISC-V assembly that Clang prints into Linx assembly, a function at a time.
#pragma once

#include "sw/tools/compiler/unit.h"

const char* lx_translate_riscv(lx_unit* unit, const char* riscv);
