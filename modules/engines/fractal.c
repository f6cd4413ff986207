#include "modules/engines/fractal.h"

#include <string.h>

#include "modules/engines/element.h"

bool lx_fractals_fit(const lx_fractal_matrix* matrix, uint32_t bytes) {
  if (matrix->order != LX_ORDER_NZ && matrix->order != LX_ORDER_ZN) return false;
  if (matrix->rows % LX_FRACTAL_ROWS || matrix->columns % lx_fractal_columns(matrix->bits)) return false;
  const size_t size = matrix->rows * matrix->columns * matrix->bits / 8;
  return size != 0 && size <= bytes;
}

bool lx_fractals_of(const lx_tile_value* tile, unsigned bits, lx_fractal_matrix* matrix) {
  const unsigned tagged_bits = lx_data_bits(tile->data_type);
  *matrix = (lx_fractal_matrix){tile->order, tagged_bits, tile->rows, tile->columns};
  if (tagged_bits == 0 || !lx_fractals_fit(matrix, tile->size)) return false;
  // NZ keeps each 32 bytes of a row together, so its order is the same at every width.
  matrix->columns = matrix->columns * tagged_bits / bits;
  matrix->bits = bits;
  return bits == tagged_bits || tile->order == LX_ORDER_NZ;
}

void lx_tag_tile(lx_tile_value* tile, const lx_fractal_matrix* matrix, unsigned data_type) {
  tile->order = matrix->order;
  tile->rows = (uint16_t)matrix->rows;
  tile->columns = (uint16_t)matrix->columns;
  tile->data_type = data_type;
}

static void copy_elements(unsigned bits, uint8_t* to, size_t target, const uint8_t* from, size_t source,
                          size_t count) {
  if (count == 1) {
    lx_element_set(to, bits, target, lx_element_get(from, bits, source));
  } else {
    memcpy(to + target * bits / 8, from + source * bits / 8, count * bits / 8);
  }
}

static void reorder(const lx_fractal_matrix* matrix, size_t rows, size_t columns, const uint8_t* from,
                    uint8_t* to, bool to_tile) {
  const bool has_runs = matrix->order == LX_ORDER_NZ && columns * matrix->bits % 8 == 0;
  const size_t run = has_runs ? lx_fractal_columns(matrix->bits) : 1;
  for (size_t row = 0; row < rows; ++row) {
    for (size_t column = 0; column < columns; column += run) {
      const size_t dense = row * columns + column, tiled = lx_fractal_index(matrix, row, column);
      copy_elements(matrix->bits, to, to_tile ? tiled : dense, from, to_tile ? dense : tiled,
                    run < columns - column ? run : columns - column);
    }
  }
}

void lx_fractals_to_rows(const lx_fractal_matrix* matrix, size_t rows, size_t columns, const uint8_t* tile,
                         uint8_t* dense) {
  reorder(matrix, rows, columns, tile, dense, false);
}

void lx_rows_to_fractals(const lx_fractal_matrix* matrix, size_t rows, size_t columns, const uint8_t* dense,
                         uint8_t* tile) {
  reorder(matrix, rows, columns, dense, tile, true);
}
