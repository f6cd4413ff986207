#include "modules/engines/tau/fractal_operands.h"

#include <string.h>

const uint8_t* lx_tau_read_source(lx_tau_source* source, const lx_tile_value* tile, unsigned bits,
                                  size_t rows, size_t columns) {
  const lx_fractal_matrix* matrix = &source->matrix;
  source->has_fractals = lx_fractals_of(tile, bits, &source->matrix);
  if (!source->has_fractals) return tile->bytes;
  source->is_corner = columns != 0 && rows <= matrix->rows && columns <= matrix->columns;
  source->columns = source->is_corner ? columns : matrix->columns;
  source->rows = (rows * columns + source->columns - 1) / source->columns;
  if (columns == 0 || source->rows > matrix->rows) source->rows = matrix->rows;
  memset(source->dense, 0, sizeof source->dense);
  lx_fractals_to_rows(matrix, source->rows, source->columns, tile->bytes, source->dense);
  return source->dense;
}

// As after a TLOAD, the tile has as many rows as its size holds.
void lx_tau_follow_order(const lx_tau_source* source, unsigned data_type, lx_tile_value* tile) {
  const unsigned bits = lx_data_bits(data_type);
  if (!source->has_fractals || bits == 0) return;
  const size_t width = lx_fractal_columns(bits);
  const size_t columns = (source->matrix.columns + width - 1) / width * width;
  const lx_fractal_matrix matrix = {source->matrix.order, bits, 8 * (size_t)tile->size / bits / columns,
                                    columns};
  if (!lx_fractals_fit(&matrix, tile->size) || source->rows > matrix.rows) return;
  uint8_t dense[LX_LAUNCH_TILE_BYTES];
  memcpy(dense, tile->bytes, tile->size);
  memset(tile->bytes, 0, tile->size);
  lx_rows_to_fractals(&matrix, source->rows, source->columns, dense, tile->bytes);
  lx_tag_tile(tile, &matrix, data_type);
}
