#include "modules/engines/cube/timing.h"

static uint32_t rate_of(const lx_cube_model_params* params, unsigned data_type) {
  switch (data_type) {
    case LX_DATA_FP64: return params->fp64_rate;
    case LX_DATA_FP32: return params->fp32_rate;
    case LX_DATA_BF16: return params->bf16_rate;
    case LX_DATA_FP8:
    case LX_DATA_FPL8: return params->fp8_rate;
    case LX_DATA_FP4:
    case LX_DATA_FPL4: return params->fp4_rate;
    case LX_DATA_INT64:
    case LX_DATA_UINT64: return params->int64_rate;
    case LX_DATA_INT32:
    case LX_DATA_UINT32: return params->int32_rate;
    case LX_DATA_INT16:
    case LX_DATA_UINT16: return params->int16_rate;
    case LX_DATA_INT8:
    case LX_DATA_UINT8: return params->int8_rate;
    case LX_DATA_INT4:
    case LX_DATA_UINT4: return params->int4_rate;
    default: return 100;  // FP16, in which the throughput is stated
  }
}

static uint64_t round_up(uint64_t value, uint64_t unit) { return (value + unit - 1) / unit * unit; }

lx_pass lx_cube_time_product(lx_cube_array* array, uint64_t now, unsigned data_type, lx_cube_shape shape) {
  const lx_cube_model_params* params = &array->params;
  const uint64_t padded = round_up(shape.m, params->fractal_m) * round_up(shape.n, params->fractal_n) *
                          round_up(shape.k, params->fractal_k);
  lx_pass pass =
      lx_pass_through(now, padded, array->throughput, rate_of(params, data_type), params->multiply_latency);
  pass.peak_cycles *= (double)(shape.m * shape.n * shape.k) / (double)padded;
  array->empty_at = pass.drained_at;
  return pass;
}

lx_pass lx_cube_time_conversion(const lx_cube_array* array, uint64_t now, uint64_t sums) {
  lx_pass pass = lx_pass_through(now > array->empty_at ? now : array->empty_at, sums,
                                 array->params.convert_throughput, 100, array->params.convert_latency);
  pass.peak_cycles = 0;
  return pass;
}

void lx_cube_abandon_product(lx_cube_array* array, uint64_t now) {
  const uint64_t drained_at = now + array->params.multiply_latency - 1;
  if (drained_at < array->empty_at) array->empty_at = drained_at;
}
