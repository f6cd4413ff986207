// Looking up an image's symbols.
#pragma once

#include "modules/isa/c_api.h"
#include "sw/tools/elf/image_types.h"

LX_BEGIN_C

// A global symbol is preferred to a local one. NULL if there is none.
const lx_symbol* lx_image_find_symbol(const lx_image* image, const char* name);

// The symbol that covers `address`, or else the nearest one below it in the same segment. NULL if there is
// none.
const lx_symbol* lx_image_symbol_at(const lx_image* image, uint64_t address);

LX_END_C
