#include "modules/engines/cube/timing.h"

#include <gtest/gtest.h>

namespace {

#define SET_DEFAULT(name, kind, initial, ...) array.params.name = initial;

lx_cube_array array_of(uint32_t throughput) {
  lx_cube_array array{throughput, {}, 0};
  LX_CUBE_MODEL_PARAMS(SET_DEFAULT)
  return array;
}

uint64_t issue_cycles(lx_cube_array array, unsigned type, lx_cube_shape shape) {
  return lx_cube_time_product(&array, 100, type, shape).issued_at - 100;
}

TEST(CubeTiming, TheDefaultArrayTakesAnFp16FractalACycle) {
  EXPECT_EQ(issue_cycles(array_of(4096), LX_DATA_FP16, {16, 16, 16}), 1);
  EXPECT_EQ(issue_cycles(array_of(4096), LX_DATA_FP16, {32, 32, 64}), 2 * 2 * 4);
  EXPECT_EQ(issue_cycles(array_of(1000), LX_DATA_FP16, {16, 16, 16}), 5);
}

TEST(CubeTiming, EachDimensionIsRoundedUpToWholeFractals) {
  lx_cube_array array = array_of(4096);
  EXPECT_EQ(issue_cycles(array, LX_DATA_FP16, {1, 1, 1}), 1);
  EXPECT_EQ(issue_cycles(array, LX_DATA_FP16, {17, 33, 65}), 2 * 3 * 5);
  array.throughput = 1;
  array.params.fractal_m = 2;
  array.params.fractal_n = 3;
  array.params.fractal_k = 5;
  EXPECT_EQ(issue_cycles(array, LX_DATA_FP16, {7, 7, 7}), 8 * 9 * 10);
}

TEST(CubeTiming, EachTypeFollowsItsOwnRate) {
  using Params = lx_cube_model_params;
  const std::pair<unsigned, uint32_t Params::*> rates[] = {
      {LX_DATA_FP64, &Params::fp64_rate},    {LX_DATA_FP32, &Params::fp32_rate},
      {LX_DATA_BF16, &Params::bf16_rate},    {LX_DATA_FP8, &Params::fp8_rate},
      {LX_DATA_FPL8, &Params::fp8_rate},     {LX_DATA_FP4, &Params::fp4_rate},
      {LX_DATA_FPL4, &Params::fp4_rate},     {LX_DATA_INT64, &Params::int64_rate},
      {LX_DATA_UINT64, &Params::int64_rate}, {LX_DATA_INT32, &Params::int32_rate},
      {LX_DATA_UINT32, &Params::int32_rate}, {LX_DATA_INT16, &Params::int16_rate},
      {LX_DATA_UINT16, &Params::int16_rate}, {LX_DATA_INT8, &Params::int8_rate},
      {LX_DATA_UINT8, &Params::int8_rate},   {LX_DATA_INT4, &Params::int4_rate},
      {LX_DATA_UINT4, &Params::int4_rate}};
  for (const auto& [type, rate] : rates) {
    lx_cube_array array = array_of(64);
    array.params.*rate = 400;
    EXPECT_EQ(issue_cycles(array, type, {16, 16, 16}), 4096 / 256) << type;
    EXPECT_EQ(issue_cycles(array, LX_DATA_FP16, {16, 16, 16}), 4096 / 64);
  }
}

TEST(CubeTiming, PaddingTakesTimeButIsNoWork) {
  lx_cube_array array = array_of(64);
  const lx_pass pass = lx_cube_time_product(&array, 0, LX_DATA_FP8, {1, 16, 16});
  EXPECT_EQ(pass.issued_at, 4096 / 128);
  EXPECT_DOUBLE_EQ(pass.peak_cycles, 256.0 / 128);
}

TEST(CubeTiming, AChainFillsThePipelineOnceAndItsConversionWaitsForTheDrain) {
  lx_cube_array array = array_of(4096);
  array.params.multiply_latency = 30;
  uint64_t now = 0;
  for (int step = 0; step < 5; ++step)
    now = lx_cube_time_product(&array, now, LX_DATA_FP16, {32, 32, 64}).issued_at;
  EXPECT_EQ(now, 5 * 16);
  const lx_pass conversion = lx_cube_time_conversion(&array, now, 1024);
  EXPECT_EQ(conversion.issued_at, 80 + 29 + 1024 / 256);
  EXPECT_EQ(conversion.drained_at, conversion.issued_at + 7);
  EXPECT_EQ(conversion.peak_cycles, 0);
  EXPECT_EQ(lx_cube_time_conversion(&array, 500, 257).issued_at, 502);
}

TEST(CubeTiming, ACancelledProductDrainsOnlyWhatHadEntered) {
  lx_cube_array array = array_of(1);
  lx_cube_time_product(&array, 0, LX_DATA_FP16, {16, 16, 16});
  lx_cube_abandon_product(&array, 10);
  EXPECT_EQ(lx_cube_time_conversion(&array, 10, 256).issued_at, 10 + 7 + 1);
}

TEST(CubeTiming, TheExtremesOfTheParametersDoNotWrap) {
  lx_cube_array array = array_of(1000000000);
  array.params.fp4_rate = 100000;
  EXPECT_EQ(issue_cycles(array, LX_DATA_FP4, {32, 32, 256}), 1);
  array.throughput = array.params.fp4_rate = 1;
  array.params.fractal_m = array.params.fractal_n = array.params.fractal_k = 256;
  EXPECT_EQ(issue_cycles(array, LX_DATA_FP4, {1, 1, 8192}), 100ULL * 256 * 256 * 8192);
}

}  // namespace
