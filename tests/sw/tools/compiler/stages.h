// Runs one stage of the compiler on text, with no Clang. Each result is the output or else the error, and
// comes from malloc.
#pragma once

#include "modules/isa/c_api.h"

LX_BEGIN_C

// Between reading and writing, only the passes whose names are in `passes` run: frames, combine, dead and
// hands. The function returns one register, and its calls take two.
char* translate_function(const char* riscv, const char* passes);

char* adapt_ir(const char* ir);

// The IR pass, and then the translation of what the code generator would make of that IR.
char* translate_file(const char* ir, const char* riscv);

char* respell(const char* source);

LX_END_C
