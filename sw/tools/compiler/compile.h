// From one C file to Linx assembly. docs/firmware/compiler.md describes the route.
#pragma once

#include <stddef.h>

#include "sw/tools/text/error.h"

LX_BEGIN_C

// The program that is run, found on PATH. Debian's package has the same name.
#define LX_CLANG "clang-19"

// What makes Clang read C as the Linx compiler does: the target, the types and the predefined macros, with
// Clang's own headers and none of the host's. They go before the user's options, and end with NULL.
extern const char* const lx_clang_target_options[];

// `options` are Clang's, such as -O2, -g, -I and -D, and name no input or output; -MD needs -MF and -MT.
// Clang's diagnostics go to standard error. A failure leaves `output` as it was.
bool lx_compile_c(const char* source, const char* const* options, size_t option_count, const char* output,
                  lx_error* error);

LX_END_C
