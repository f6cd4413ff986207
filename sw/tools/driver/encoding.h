// Clang reads only UTF-8.
#pragma once

#include "sw/tools/driver/process.h"

// Adds the options that make Clang read a UTF-8 copy in place of the source, or of any header of the user's
// that it includes, if that is in UTF-16. The folders to search are the -I options among them.
void lx_add_encoding_options(lx_workspace* work, const char* source, lx_words* options);
