// LinxCore's memory image: "@ADDRESS" and single bytes, in hexadecimal.
#pragma once

#include "sw/tools/elf/program.h"

// Whether the first thing in the text, comments aside, is an address.
bool lx_looks_like_memh(const char* text);

lx_program lx_read_memh(lx_workspace* work, const char* name, const char* text);
