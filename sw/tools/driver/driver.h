// The compiler driver. docs/firmware/c.md describes it.
#pragma once

#include "sw/tools/image/image.h"

LX_BEGIN_C

// Does what `linxsim cc` with these arguments does.
bool lx_cc(const char* const* words, size_t word_count, lx_error* error);

// As lx_image_from_files, but it also compiles C, at -O2, and links C with the C library.
bool lx_build_image(lx_image* image, const char* const* paths, size_t path_count,
                    const lx_image_options* options, lx_error* error);

LX_END_C
