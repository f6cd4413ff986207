// Matrices that lie in a tile as fractals, in NZ or ZN order. docs/reference/tma.md describes both.
#pragma once

#include <linxsim/launch.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

enum { LX_FRACTAL_ROWS = 16, LX_FRACTAL_BYTES = 32 };

typedef struct {
  unsigned order;  // lx_tile_order
  unsigned bits;   // of an element
  size_t rows, columns;
} lx_fractal_matrix;

static inline size_t lx_fractal_columns(unsigned bits) { return LX_FRACTAL_BYTES * 8 / bits; }

// Where an element lies in the tile.
static inline size_t lx_fractal_index(const lx_fractal_matrix* matrix, size_t row, size_t column) {
  const size_t width = lx_fractal_columns(matrix->bits), size = width * LX_FRACTAL_ROWS;
  const size_t down = row / LX_FRACTAL_ROWS, across = column / width;
  if (matrix->order == LX_ORDER_ZN) {
    return (down * (matrix->columns / width) + across) * size + column % width * LX_FRACTAL_ROWS +
           row % LX_FRACTAL_ROWS;
  }
  return (across * (matrix->rows / LX_FRACTAL_ROWS) + down) * size + row % LX_FRACTAL_ROWS * width +
         column % width;
}

// It has an order of fractals, is whole ones in both directions, and fits in `bytes`.
bool lx_fractals_fit(const lx_fractal_matrix* matrix, uint32_t bytes);

// The matrix that a tile's tag describes, as elements of `bits`. False if the tile is row-major, if it is ZN
// of another width, or if no TLOAD could have left its tag: ERCOV restores any.
bool lx_fractals_of(const lx_tile_value* tile, unsigned bits, lx_fractal_matrix* matrix);
void lx_tag_tile(lx_tile_value* tile, const lx_fractal_matrix* matrix, unsigned data_type);

// Between the top left `rows` by `columns` of the matrix and a dense row-major copy.
void lx_fractals_to_rows(const lx_fractal_matrix* matrix, size_t rows, size_t columns, const uint8_t* tile,
                         uint8_t* dense);
void lx_rows_to_fractals(const lx_fractal_matrix* matrix, size_t rows, size_t columns, const uint8_t* dense,
                         uint8_t* tile);

LX_END_C
