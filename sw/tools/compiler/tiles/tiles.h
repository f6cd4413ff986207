// The tile pass. In C a tile is a pointer into an address space of its own, which only asm statements make
// and use. The pass gives each a hand, and writes its queue position into those statements.
#pragma once

#include "sw/tools/compiler/unit.h"

// NULL if the tiles are ready to be placed. Otherwise some are in memory or cross a call, and this is the IR
// with the attributes that let the optimiser remove that.
const char* lx_expose_tiles(lx_unit* unit, const char* ir);

// The IR with no tile left in it.
const char* lx_place_tiles(lx_unit* unit, const char* ir);
