#include "modules/engines/tau/timing.h"

#include <gtest/gtest.h>

#include <vector>

namespace {

using Params = lx_tau_model_params;

struct Unit {
  uint32_t Params::*rate;
  uint32_t Params::*latency;
  std::vector<unsigned> opcodes;
};

// The table of docs/reference/tau.md.
const Unit kUnits[] = {
    {&Params::alu_rate, &Params::alu_latency, {0x00, 0x01, 0x04, 0x05, 0x06, 0x07, 0x08,
                                               0x09, 0x0A, 0x0B, 0x19, 0x1C, 0x20, 0x21,
                                               0x24, 0x25, 0x26, 0x27, 0x28, 0x29, 0x2A}},
    {&Params::multiply_rate, &Params::multiply_latency, {0x02, 0x0C, 0x22}},
    {&Params::convert_rate, &Params::convert_latency, {0x0D}},
    {&Params::divide_rate, &Params::divide_latency, {0x03, 0x10, 0x11, 0x18, 0x23}},
    {&Params::transcendental_rate, &Params::transcendental_latency, {0x0E, 0x0F}},
    {&Params::reduce_rate, &Params::reduce_latency, {0x12, 0x13, 0x14, 0x15, 0x16, 0x17}},
    {&Params::permute_rate, &Params::permute_latency, {0x1D, 0x1E, 0x1F}},
    {&Params::gather_rate, &Params::gather_latency, {0x1A, 0x1B}},
};

TEST(TauTiming, EveryOperationFollowsTheRateAndLatencyOfItsClass) {
  size_t operations = 0;
  for (const Unit& unit : kUnits) {
    Params params{};
    for (const Unit& other : kUnits) params.*other.rate = params.*other.latency = 100;
    params.*unit.rate = 50;
    params.*unit.latency = 9;
    for (const unsigned opcode : unit.opcodes) {
      const lx_pass pass = lx_tau_time(&params, 64, 1000, lx_tau_class_of(opcode), 1040);
      EXPECT_EQ(pass.issued_at, 1000 + 33) << opcode;
      EXPECT_EQ(pass.drained_at, 1000 + 33 + 8) << opcode;
      EXPECT_DOUBLE_EQ(pass.peak_cycles, 32.5) << opcode;
      ++operations;
    }
  }
  EXPECT_EQ(operations, 43);
}

TEST(TauTiming, ARateMayBeLessThanAnElementACycle) {
  Params params{};
  params.divide_rate = 25;
  params.divide_latency = 1;
  EXPECT_EQ(lx_tau_time(&params, 1, 0, LX_TAU_CLASS_DIVIDE, 10).drained_at, 40);
}

}  // namespace
