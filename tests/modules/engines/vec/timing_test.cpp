// VEC's timing model with no kernel: steps go in, and cycles come out.
#include "modules/engines/vec/timing.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <functional>
#include <random>
#include <vector>

namespace {

using testing::ElementsAre;
constexpr uint64_t kStart = 1000;

// Its producers are given as how many steps back they lie.
struct Step {
  lx_vec_class latency_class = LX_VEC_CLASS_ALU;
  std::vector<uint32_t> needs = {};
  std::function<void(lx_vec_step&)> change = [](lx_vec_step&) {};
};
using Body = std::vector<Step>;

Step scalar(bool is_branch = false) {
  return {LX_VEC_CLASS_ALU, {}, [=](lx_vec_step& step) {
            step.work = 1;
            step.is_vector = false;
            step.is_branch = is_branch;
          }};
}
Step tile_load(uint16_t cycles) {
  return {LX_VEC_CLASS_LOAD, {}, [=](lx_vec_step& step) { step.load_cycles = cycles; }};
}
Step store(uint16_t cycles) {
  return {LX_VEC_CLASS_STORE, {}, [=](lx_vec_step& step) { step.store_cycles = cycles; }};
}
Step memory_load() {
  return {LX_VEC_CLASS_LOAD, {}, [](lx_vec_step& step) { step.load_cycles = step.read = 1; }};
}

struct VecTiming : testing::Test {
  lx_vec_model_params params{};
  uint64_t throughput = 64, memory_latency = 200;
  bool is_sequential = false, memory_waits = false;  // it then tells a read's end only when that comes
  uint64_t cancelled_at = LX_NEVER;

  uint64_t now = 0, memory_cycles = 0, waits = 0, lanes_free_after = 0;
  std::vector<uint64_t> reads;  // when each started

  VecTiming() {
    params.alu_latency = 1;
    params.convert_latency = 2;
    params.fma_latency = 4;
    params.divide_latency = 12;
    params.groups_in_flight = 16;
    params.load_ports = 2;
    params.store_ports = 1;
  }

  bool wait(uint64_t cycle, bool for_memory) {
    for (const uint64_t start : reads)
      if (memory_waits && kStart + start + memory_latency > now)
        cycle = std::min(cycle, kStart + start + memory_latency);
    EXPECT_NE(cycle, LX_NEVER);
    EXPECT_GT(cycle, now);
    cycle = std::min(cycle, cancelled_at);
    ++waits;
    memory_cycles += for_memory ? cycle - now : 0;
    now = cycle;
    return now < cancelled_at;
  }

  lx_vec_clock clock() {
    lx_vec_clock calls{};
    calls.context = this;
    calls.now = [](void* self) { return static_cast<VecTiming*>(self)->now; };
    calls.wait = [](void* self, uint64_t cycle, bool for_memory) {
      return static_cast<VecTiming*>(self)->wait(cycle, for_memory);
    };
    calls.start_read = [](void* self, uint32_t read) {
      VecTiming& test = *static_cast<VecTiming*>(self);
      test.reads.at(read - 1) = test.now - kStart;
    };
    calls.read_ends_at = [](void* self, uint32_t read) {
      const VecTiming& test = *static_cast<VecTiming*>(self);
      const uint64_t end = kStart + test.reads[read - 1] + test.memory_latency;
      return test.memory_waits && end > test.now ? LX_NEVER : end;
    };
    return calls;
  }

  bool add(lx_vec_timing& timing, const Step& given, uint8_t lanes) {
    lx_vec_step step{};
    step.latency_class = given.latency_class;
    step.passes = 1;
    step.work = lanes;
    step.is_vector = true;
    for (const uint32_t back : given.needs)
      if (back < timing.next_step) step.producers[step.producer_count++] = timing.next_step - back;
    given.change(step);
    if (step.read != 0) {
      reads.push_back(LX_NEVER / 2);
      step.read = reads.size();
    }
    return lx_vec_timing_add(&timing, &step);
  }

  uint64_t cycles(const Body& body, unsigned groups = 1, uint8_t lanes = 64) {
    now = kStart;
    memory_cycles = waits = 0;
    reads.clear();
    const lx_vec_clock calls = clock();
    lx_vec_timing timing;
    lx_vec_timing_init(&timing, &params, throughput, is_sequential, &calls);
    bool going = true;
    for (unsigned group = 0; going && group < groups; ++group) {
      going = lx_vec_timing_begin_group(&timing);
      for (const Step& step : body) going = going && add(timing, step, lanes);
    }
    going = going && lx_vec_timing_issue_all(&timing);
    lanes_free_after = now - kStart;
    EXPECT_EQ(going && lx_vec_timing_drain(&timing), cancelled_at == LX_NEVER);
    lx_vec_timing_free(&timing);
    return now - kStart;
  }
};

Body chain(lx_vec_class latency_class, size_t length) {
  Body body(length, {latency_class, {1}});
  body.front().needs.clear();
  return body;
}

TEST_F(VecTiming, AChainTakesItsClassLatencyForEachLink) {
  EXPECT_EQ(cycles(chain(LX_VEC_CLASS_ALU, 10)), 10U);
  EXPECT_EQ(cycles(chain(LX_VEC_CLASS_CONVERT, 10)), 20U);
  EXPECT_EQ(cycles(chain(LX_VEC_CLASS_FMA, 10)), 40U);
  EXPECT_EQ(cycles(chain(LX_VEC_CLASS_DIVIDE, 10)), 120U);
  EXPECT_EQ(lanes_free_after, 9 * 12 + 1U);
}

TEST_F(VecTiming, IndependentStepsArePipelinedButAGroupIssuesInOrder) {
  EXPECT_EQ(cycles(Body(10, {LX_VEC_CLASS_DIVIDE})), 9 + 12U);
  EXPECT_EQ(cycles({{LX_VEC_CLASS_DIVIDE}, {LX_VEC_CLASS_ALU, {1}}, {LX_VEC_CLASS_DIVIDE}}), 12 + 1 + 12U);
}

TEST_F(VecTiming, GroupsFillEachOthersLatencyUpToTheWindow) {
  const Body body = chain(LX_VEC_CLASS_DIVIDE, 10);
  EXPECT_EQ(cycles(body, 12), 120 + 11U);
  params.groups_in_flight = 4;
  EXPECT_EQ(cycles(body, 12), 3 * 120 + 3U);
  is_sequential = true;
  EXPECT_EQ(cycles(body, 12), 12 * 120U);
}

TEST_F(VecTiming, ADependenceBetweenGroupsChainsThem) {
  EXPECT_EQ(cycles({{LX_VEC_CLASS_FMA, {1}}}, 50), 50 * 4U);
}

TEST_F(VecTiming, ThroughputIsLaneOperationsACycle) {
  const Body body(6, {LX_VEC_CLASS_ALU});
  for (const uint64_t rate : {1, 16, 64, 128, 256}) {
    throughput = rate;
    EXPECT_EQ(cycles(body, 8), 8 * 6 * 64 / rate) << rate;
  }
  throughput = 64;
  EXPECT_EQ(cycles(body, 8, 3), 8 * 6U);  // idle lanes are lost
}

TEST_F(VecTiming, ScalarStepsGoOneACycleAndAGroupWaitsForItsBranch) {
  params.alu_latency = 3;
  EXPECT_EQ(cycles(Body(5, scalar()), 4), 19 + 3U);
  EXPECT_EQ(cycles(Body(5, scalar(true))), 5 * 3U);
}

TEST_F(VecTiming, PortsLimitAccesses) {
  EXPECT_EQ(cycles(Body(10, tile_load(8))), 5 * 8 + 1U);
  EXPECT_EQ(cycles(Body(10, store(8))), 10 * 8U);
}

TEST_F(VecTiming, LoadsOverlapWhetherMemoryWaitsOrAnnotates) {
  const Body body{memory_load(), memory_load(), {LX_VEC_CLASS_FMA, {1, 2}}};
  for (const bool waiting : {false, true}) {
    memory_waits = waiting;
    EXPECT_EQ(cycles(body, 3), 5 + 200 + 4U);
    EXPECT_THAT(reads, ElementsAre(0, 1, 2, 3, 4, 5));
    EXPECT_EQ(memory_cycles, 205 - 6 - 2U);  // but for the cycles in which a step issued
  }
}

TEST_F(VecTiming, AWaitCostsNoCallForEachCycle) {
  memory_latency = params.divide_latency = 1000000;
  EXPECT_EQ(cycles({memory_load(), {LX_VEC_CLASS_DIVIDE, {1}}, {LX_VEC_CLASS_DIVIDE, {1}}}), 3000000U);
  EXPECT_LT(waits, 8U);
}

TEST_F(VecTiming, AGroupMayBeLongerThanTheLookahead) {
  EXPECT_EQ(cycles(chain(LX_VEC_CLASS_FMA, 2 * LX_VEC_LOOKAHEAD + 5)), 4 * (2 * LX_VEC_LOOKAHEAD + 5U));
}

TEST_F(VecTiming, ACancelEndsIt) {
  cancelled_at = kStart + 50;
  EXPECT_EQ(cycles({memory_load(), {LX_VEC_CLASS_ALU, {1}}}, 100), 50U);
}

TEST_F(VecTiming, RandomBodiesLieBetweenTheirBounds) {
  std::mt19937 random(1);
  for (int turn = 0; turn < 300; ++turn) {
    throughput = 1 + random() % 200;
    params.groups_in_flight = 1 + random() % 8;
    memory_latency = 1 + random() % 40;
    memory_waits = random() % 2 != 0;
    Body body;
    std::vector<uint64_t> ready;  // with no limit but the dependences
    uint64_t serial = 0;
    for (unsigned n = 0, size = 1 + random() % 20; n < size; ++n) {
      const unsigned kind = random() % 5, back = random() % (n + 1);
      const uint64_t latencies[] = {1, 2, 4, 12, memory_latency};
      body.push_back(kind == 4 ? memory_load() : Step{static_cast<lx_vec_class>(kind)});
      if (back != 0) body.back().needs = {back};
      ready.push_back((back != 0 ? ready[n - back] : 0) + latencies[kind]);
      serial += latencies[kind] + 64 / throughput + 1;
    }
    const unsigned groups = 1 + random() % 20;
    const uint64_t taken = cycles(body, groups), path = *std::max_element(ready.begin(), ready.end());
    EXPECT_GE(taken * throughput, groups * body.size() * 64);
    EXPECT_GE(taken * params.groups_in_flight, groups * path);
    EXPECT_LE(taken, groups * serial);
  }
}

}  // namespace
