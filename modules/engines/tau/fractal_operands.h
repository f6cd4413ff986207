// TAU's operations walk dense rows. These turn a source of fractals into rows, and a result back.
#pragma once

#include "modules/engines/fractal.h"

LX_BEGIN_C

typedef struct {
  bool has_fractals;
  bool is_corner;  // the operation's shape is the matrix's top left corner, and not its elements in a line
  lx_fractal_matrix matrix;
  size_t rows, columns;  // the part of the matrix that `dense` holds
  uint8_t dense[LX_LAUNCH_TILE_BYTES];
} lx_tau_source;

// Returns the tile's elements as an operation on `rows` by `columns` reads them: the tile's own bytes unless
// it has fractals. `columns` is 0 for an operand that is a plain list of elements.
const uint8_t* lx_tau_read_source(lx_tau_source* source, const lx_tile_value* tile, unsigned bits,
                                  size_t rows, size_t columns);

// Puts a dense result of the source's shape into the source's order, if the tile can hold it so.
void lx_tau_follow_order(const lx_tau_source* source, unsigned data_type, lx_tile_value* tile);

LX_END_C
