// Linx's registers under the names that each stage knows.
#pragma once

#include "sw/tools/text/workspace.h"

enum { LX_NO_REGISTER = -1 };

// Of the GPR numbered `gpr`, as RISC-V assembly writes it.
const char* lx_riscv_register_name(unsigned gpr);

// The GPR that stands for a RISC-V register, or LX_NO_REGISTER.
int lx_gpr_of_riscv(const char* name);

// The GPR for a name in a constraint of the IR, such as "sx11", or LX_NO_REGISTER.
int lx_gpr_of_front_end(const char* name);

// Rewrites the register names and constraint letters in the asm statements of preprocessed C into ones that
// the front end accepts. Lines keep their numbers.
const char* lx_respell_register_names(lx_workspace* work, const char* text);
