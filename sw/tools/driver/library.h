// The C library: newlib and sw/runtime/c. Each part is built on its first use.
#pragma once

#include "sw/tools/driver/process.h"

// The folder of the standard headers and <linx/...>.
const char* lx_c_headers(lx_workspace* work);

// The archive of newlib.
const char* lx_c_library(lx_workspace* work);

// The archive of the start-up code, the system calls and the compiler's helpers.
const char* lx_c_system_library(lx_workspace* work);

// Adds the options that make Clang find lx_c_headers(), after its own.
void lx_add_header_options(lx_workspace* work, lx_words* options);
