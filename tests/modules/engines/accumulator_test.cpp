// The accumulator inside a CUBE that several CPUs and threads share.
#include <cstring>

#include "modules/engines/cube/cube_engine.hpp"
#include "tests/modules/engines/bench.hpp"

namespace linxsim::test {
namespace {

EngineConfig cube_of(uint32_t instances) {
  EngineConfig config;
  config.cube.throughput = 64;  // a fractal takes 64 cycles
  config.cube.instances = instances;
  config.cube.queue_depth = 16;
  return config;
}

// Adds the square of `value` to the result of block `after`, or to nothing if that is 0.
lx_job& add_square(Bench& cpu, unsigned thread, uint64_t bid, uint64_t after, uint8_t value) {
  lx_job& job = cpu.form(bid, {after ? "BSTART.TMATMUL.ACC INT16" : "BSTART.TMATMUL INT16",
                               "B.IOTI [t#1, t#1], last ->acc<512B>"});
  job.thread = thread;
  job.accumulator_bid = after;
  for (lx_tile* tile : {&job.inputs[0], &job.inputs[1]}) {
    tile->size = 512;
    tile->bytes[0] = value;
  }
  return cpu.launch(job);
}

int32_t sum_of(const lx_job& job) {
  int32_t sum = 0;
  std::memcpy(&sum, job.outputs[0].bytes, sizeof sum);
  return sum;
}

class SharedCube : public testing::TestWithParam<uint32_t> {};

TEST_P(SharedCube, ChainsWithTheSameBidsStayApart) {
  Bench left("left", core_config(0)), right("right", core_config(1));
  CubeEngine cube("cube", cube_of(GetParam()));
  for (Bench* cpu : {&left, &right}) cpu->attach(cube, EngineRoute::of(LX_LAUNCH_CUBE));
  simulate([&] {
    const std::pair<Bench*, unsigned> chains[] = {{&left, 0}, {&left, 1}, {&right, 0}, {&right, 1}};
    const lx_job* last[4] = {};
    for (uint64_t bid = 1; bid <= 3; ++bid) {
      for (int n = 0; n < 4; ++n)
        last[n] = &add_square(*chains[n].first, chains[n].second, bid, bid - 1, n + 2);
    }
    for (int n = 0; n < 4; ++n) {
      chains[n].first->finish(*last[n]);
      EXPECT_EQ(sum_of(*last[n]), 3 * (n + 2) * (n + 2));
    }
    // Twelve products, and at most 20 cycles for the launches, the drain, the latency and the bus.
    EXPECT_NEAR(now(), 12 * 64.0 / GetParam() + 10, 10);
  });
}

INSTANTIATE_TEST_SUITE_P(Instances, SharedCube, testing::Values(1, 2, 4));

TEST(Accumulator, ACancelledProductLeavesItAsItWas) {
  Bench cpu("cpu");
  EngineConfig config = cube_of(1);
  config.cube.latency = 500;
  CubeEngine cube("cube", config);
  cpu.attach(cube, EngineRoute::of(LX_LAUNCH_CUBE));
  simulate([&] {
    add_square(cpu, 0, 1, 0, 2);
    lx_job& running = add_square(cpu, 0, 2, 1, 10);
    lx_job& queued = add_square(cpu, 0, 3, 2, 10);
    pass(100);
    cpu.link.cancel(queued);
    cpu.link.cancel(running);
    lx_job& next = add_square(cpu, 0, 4, 1, 3);
    cpu.finish(next);
    EXPECT_EQ(sum_of(next), 4 + 9);
  });
}

}  // namespace
}  // namespace linxsim::test
