// CUBE's timing: an array that takes whole fractals, the accumulator behind it, and a converter that reads
// the accumulator. docs/reference/cube.md works an example.
#pragma once

#include <linxsim/engine_params.h>

#include "modules/engines/cube/cube.h"
#include "modules/engines/pass.h"

LX_BEGIN_C

// One instance. Its blocks come in order, each once the one before has issued.
typedef struct {
  uint32_t throughput;
  lx_cube_model_params params;
  uint64_t empty_at;  // the last fractal has reached the accumulator
} lx_cube_array;

// Sums are added in the array's last stage, so a product follows the one that it adds to without a gap.
lx_pass lx_cube_time_product(lx_cube_array* array, uint64_t now, unsigned data_type, lx_cube_shape shape);
// The converter reads `sums` from the accumulator once the array is empty. It is no work of the array's.
lx_pass lx_cube_time_conversion(const lx_cube_array* array, uint64_t now, uint64_t sums);
// The last product was cancelled before it had issued: only what has entered the array has to drain.
void lx_cube_abandon_product(lx_cube_array* array, uint64_t now);

LX_END_C
