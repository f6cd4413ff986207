// TMATMUL, TMATMUL.ACC and ACCCVT. docs/reference/cube.md has the rules.
#include "modules/engines/cube/cube.h"

#include <math.h>
#include <string.h>

#include "modules/engines/builtin.h"
#include "modules/engines/cube/multiply.h"
#include "modules/engines/fractal.h"
#include "modules/engines/operands.h"

// The upstream QEMU's reading of a zero dimension.
enum { DEFAULT_DIMENSION = 8 };
enum { ARGUMENT_PLAIN = 0, ARGUMENT_QUANTISE = 1 };

typedef struct {
  size_t rows, columns;
  unsigned type;
} sums_shape;

static size_t dimension(const lx_launch* launch, int index, size_t fallback) {
  return launch->dimensions[index] != 0 ? launch->dimensions[index] : fallback;
}

static bool check_dimensions(const lx_launch* launch, int count, lx_result* result) {
  for (int i = 0; launch->strict && i < count; i++) {
    if (launch->dimensions[i] == 0) return lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
  }
  return lx_need_sane_dimensions(launch, result);
}

static const lx_tile_value* accumulator(const lx_launch* launch) {
  return &launch->inputs[launch->input_count - 1];
}

// The accumulator must hold a product of this shape and type. One that no product has filled has no shape.
static bool check_accumulator(const lx_launch* launch, sums_shape shape, lx_result* result) {
  const lx_tile_value* held = accumulator(launch);
  if (held->rows == 0) {
    return lx_need_room(shape.rows * shape.columns, shape.type,
                        lx_source_size(launch, launch->input_count - 1U), result);
  }
  if (held->data_type != shape.type) return lx_refuse_block(result, LX_FAMILY_BLOCK, LX_DETAIL_CONFLICT);
  const bool same = held->rows == shape.rows && held->columns == shape.columns;
  return same || lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_CONFLICT);
}

// Points `matrix` at a source's `rows` by `columns` in row-major order, which for fractals is a copy in
// `dense`.
static bool read_source(const lx_launch* launch, unsigned input, size_t rows, size_t columns, uint8_t* dense,
                        const uint8_t** matrix, lx_result* result) {
  const lx_tile_value* tile = &launch->inputs[input];
  *matrix = tile->bytes;
  if (tile->order == LX_ORDER_ROW_MAJOR) {
    return lx_need_room(rows * columns, launch->data_type, lx_source_size(launch, input), result);
  }
  lx_fractal_matrix fractals;
  if (!lx_fractals_of(tile, lx_data_bits(launch->data_type), &fractals) || rows > fractals.rows ||
      columns > fractals.columns) {
    return lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_INVALID);
  }
  memset(dense, 0, LX_LAUNCH_TILE_BYTES);
  lx_fractals_to_rows(&fractals, rows, columns, tile->bytes, dense);
  *matrix = dense;
  return true;
}

lx_cube_shape lx_cube_product_shape(const lx_launch* launch) {
  return (lx_cube_shape){dimension(launch, 0, DEFAULT_DIMENSION), dimension(launch, 1, DEFAULT_DIMENSION),
                         dimension(launch, 2, DEFAULT_DIMENSION)};
}

static bool multiply(const lx_launch* launch, lx_result* result) {
  if (!check_dimensions(launch, 3, result) || !lx_need_tiles(launch, 2, result)) return false;
  if (launch->argument != ARGUMENT_PLAIN) return lx_refuse_block(result, LX_FAMILY_ARG, LX_DETAIL_INVALID);
  lx_tile_value* out = &result->outputs[0];
  const lx_cube_shape size = lx_cube_product_shape(launch);
  lx_cube_product p = {.type = launch->data_type, .m = size.m, .n = size.n, .k = size.k, .sums = out->bytes};
  const sums_shape shape = {p.m, p.n, lx_cube_sum_type(p.type)};
  uint8_t left[LX_LAUNCH_TILE_BYTES], right[LX_LAUNCH_TILE_BYTES];
  if (!read_source(launch, 0, p.m, p.k, left, &p.left, result) ||
      !read_source(launch, 1, p.k, p.n, right, &p.right, result) ||
      !lx_need_room(p.m * p.n, shape.type, launch->output_sizes[0], result)) {
    return false;
  }
  if (launch->selector == LX_CUBE_MATMUL_ACC) {
    if (!check_accumulator(launch, shape, result)) return false;
    memcpy(out->bytes, accumulator(launch)->bytes, p.m * p.n * lx_data_bits(shape.type) / 8);
  }
  lx_cube_multiply(&p);
  out->rows = (uint16_t)p.m;
  out->columns = (uint16_t)p.n;
  out->data_type = shape.type;
  result->work = p.m * p.n * p.k;
  return true;
}

__extension__ typedef __int128 wide;

// A double too large for 64 bits is whole already, and past 2^65 no zero point brings it back. A NaN gives 0.
static wide round_to_wide(uint64_t bits, lx_fp_env* env) {
  double value;
  memcpy(&value, &bits, sizeof value);
  if (fabs(value) >= 0x1p63) return (wide)fmax(-0x1p65, fmin(value, 0x1p65));
  return (int64_t)lx_fp_to_int(LX_INT_S64, LX_FP64, bits, env);
}

// sum * scale + zero point. An integer result is rounded before the zero point is added.
static uint64_t quantise(const lx_launch* launch, unsigned sum_type, uint64_t sum, lx_fp_env* env) {
  lx_fp_env nearest = {LX_ROUND_EVEN, 0};
  const uint64_t scale = lx_fp_convert(LX_FP64, LX_FP32, launch->scalars[0], &nearest);
  const uint64_t scaled =
      lx_fp_mul(LX_FP64, lx_element_convert(LX_DATA_FP64, sum_type, sum, &nearest), scale, &nearest);
  const unsigned to = launch->data_type;
  if (lx_element_is_float(to)) {
    const uint64_t zero_point = lx_fp_from_int(LX_FP64, LX_INT_S32, launch->scalars[1], &nearest);
    return lx_element_convert(to, LX_DATA_FP64, lx_fp_add(LX_FP64, scaled, zero_point, &nearest), env);
  }
  const wide least = lx_element_is_signed(to) ? -(wide)lx_element_max(to) - 1 : 0;
  const wide value = round_to_wide(scaled, env) + (int32_t)launch->scalars[1];
  if (value > lx_element_max(to)) return lx_element_max(to);
  return (uint64_t)(value < least ? least : value);
}

static void convert_sums(const lx_launch* launch, sums_shape shape, uint8_t* out) {
  const uint8_t* sums = accumulator(launch)->bytes;
  const unsigned to = launch->data_type;
  if (launch->argument == ARGUMENT_PLAIN && to == shape.type) {
    memcpy(out, sums, shape.rows * shape.columns * lx_data_bits(to) / 8);
    return;
  }
  lx_fp_env env = lx_fp_env_rounding(launch->rounding);
  for (size_t row = 0; row < shape.rows; row++) {
    for (size_t column = 0; column < shape.columns; column++) {
      const size_t index = row * shape.columns + column;
      const uint64_t sum = lx_element_get(sums, lx_data_bits(shape.type), index);
      const uint64_t value = launch->argument == ARGUMENT_QUANTISE
                                 ? quantise(launch, shape.type, sum, &env)
                                 : lx_element_convert(to, shape.type, sum, &env);
      lx_element_set(out, lx_data_bits(to),
                     launch->argument == LX_ARGUMENT_NZ2DN ? column * shape.rows + row : index, value);
    }
  }
}

// ERCOV can restore any shape and type for the accumulator, also ones that no product has.
static bool check_sums(sums_shape shape, lx_result* result) {
  if (lx_data_bits(shape.type) == 0) return lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_INVALID);
  return lx_need_room(shape.rows * shape.columns, shape.type, LX_LAUNCH_TILE_BYTES, result);
}

static bool convert(const lx_launch* launch, lx_result* result) {
  if (!check_dimensions(launch, 2, result) || !lx_need_tiles(launch, 0, result)) return false;
  if (launch->argument > ARGUMENT_QUANTISE && launch->argument != LX_ARGUMENT_NZ2DN) {
    return lx_refuse_block(result, LX_FAMILY_ARG, LX_DETAIL_INVALID);
  }
  if (launch->argument == ARGUMENT_QUANTISE && launch->scalar_count == 0) {
    return lx_refuse_block(result, LX_FAMILY_IOR, LX_DETAIL_MISSING);
  }
  const lx_tile_value* held = accumulator(launch);
  const bool shaped = held->rows != 0;
  const sums_shape shape = {dimension(launch, 0, shaped ? held->rows : DEFAULT_DIMENSION),
                            dimension(launch, 1, shaped ? held->columns : DEFAULT_DIMENSION),
                            shaped ? held->data_type : lx_cube_sum_type(launch->data_type)};
  if (!check_accumulator(launch, shape, result) || !check_sums(shape, result) ||
      !lx_need_room(shape.rows * shape.columns, launch->data_type, launch->output_sizes[0], result)) {
    return false;
  }
  convert_sums(launch, shape, result->outputs[0].bytes);
  result->work = shape.rows * shape.columns;
  return true;
}

bool lx_cube_execute(const lx_launch* launch, lx_result* result) {
  if (lx_data_bits(launch->data_type) == 0)
    return lx_refuse_block(result, LX_FAMILY_BLOCK, LX_DETAIL_INVALID);
  switch (launch->selector) {
    case LX_CUBE_MATMUL:
    case LX_CUBE_MATMUL_ACC: return multiply(launch, result);
    case LX_CUBE_ACCCVT: return convert(launch, result);
    default: return lx_refuse_block(result, LX_FAMILY_BLOCK, LX_DETAIL_INVALID);
  }
}
