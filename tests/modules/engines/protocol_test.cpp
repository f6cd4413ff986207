// The engine protocol between the link and the base class, and what a block may reach through it.
#include "tests/modules/engines/bench.hpp"
// bench.hpp configures SystemC, and so comes first.
#include <tlm_utils/simple_target_socket.h>

#include <algorithm>
#include <vector>

#include "modules/engines/builtin.h"

namespace linxsim::test {
namespace {

constexpr unsigned kA0 = LX_REG_A0, kA1 = LX_REG_A0 + 1;
const EngineRoute kCustom = EngineRoute::of(LX_LAUNCH_FIXP);

// LB0 is the block's work, and Function 1 needs permission. It returns its BID in a0.
void plain_work(const lx_launch& launch, const lx_engine_host& host, lx_result& result) {
  if (launch.selector == 1 && !host.await_permission(host.context)) return;
  result.work = launch.dimensions[0];
  lx_set_result_register(&result, kA0, launch.bid);
}

void tma(const lx_launch& launch, const lx_engine_host& host, lx_result& result) {
  lx_tma_execute(&launch, &host, &result);
}

lx_job& work(Bench& cpu, uint64_t bid, uint64_t amount, bool needs_permission = false) {
  cpu.hart->slots[kA0] = amount;
  return cpu.form(bid,
                  {needs_permission ? "BSTART.FIXP 1, INT8" : "BSTART.FIXP 0, INT8", "B.DIM a0, 0, ->lb0"});
}

EngineTiming timing_of(uint32_t latency, uint32_t queue_depth, uint32_t instances = 1) {
  EngineTiming timing;
  timing.latency = latency;
  timing.queue_depth = queue_depth;
  timing.instances = instances;
  return timing;
}

TEST(Timing, IsTheBusBothWaysTheWorkAndTheLatency) {
  CpuConfig config = core_config();
  config.tile.bus_latency = 7;
  Bench cpu("cpu", config);
  EngineTiming timing = timing_of(100000, 8);
  timing.throughput = 8;
  Scripted engine("engine", timing, plain_work);
  cpu.attach(engine, kCustom);
  simulate([&] {
    const uint64_t deltas = sc_core::sc_delta_count();
    lx_job& first = cpu.launch(work(cpu, 1, 81));
    lx_job& second = cpu.launch(work(cpu, 2, 16));
    EXPECT_EQ(cpu.finish(first), 7 + 11 + 100000 + 7 + 1);
    EXPECT_EQ(cpu.finish(second), 7 + 11 + 2 + 100000 + 7 + 1);
    EXPECT_EQ(first.started_at, 7);
    EXPECT_EQ(second.started_at, 18);
    EXPECT_LT(sc_core::sc_delta_count() - deltas, 50) << "waiting must not cost a step a cycle";
  });
  EXPECT_EQ(engine.counter("blocks"), 2);
  EXPECT_EQ(engine.counter("work"), 97);
  EXPECT_EQ(engine.counter("busy_cycles"), 13);
  EXPECT_EQ(engine.counter("queue_wait_cycles"), 10);  // it arrived in cycle 8
}

TEST(Timing, CountersGrowAsTimePasses) {
  Bench cpu("cpu");
  EngineTiming timing = timing_of(0, 8);
  timing.throughput = 8;
  timing.issue_interval = 200;
  Scripted engine("engine", timing, plain_work);
  cpu.attach(engine, kCustom);
  simulate([&] {
    cpu.launch(work(cpu, 1, 804));
    cpu.launch(work(cpu, 2, 804, true));
    pass(50);  // the first arrived in cycle 1, and the second in cycle 2
    EXPECT_EQ(engine.counter("busy_cycles"), 50);
    EXPECT_EQ(engine.counter("peak_cycles"), 50);
    EXPECT_EQ(engine.counter("queue_wait_cycles"), 49);
    pass(250);
    EXPECT_EQ(engine.counter("busy_cycles"), 101);
    EXPECT_EQ(engine.counter("queue_wait_cycles"), 199);
    EXPECT_EQ(engine.counter("permission_wait_cycles"), 100);
  });
}

TEST(Timing, JitterIsBoundedAndFollowsItsSeed) {
  Bench cpu("cpu");
  EngineTiming timing = timing_of(10, 8);
  timing.jitter = 3;
  Scripted first("first", timing, plain_work), twin("twin", timing, plain_work);
  timing.seed = 2;
  Scripted other("other", timing, plain_work);
  cpu.attach(first, EngineRoute::of(LX_LAUNCH_FIXP, 0));
  cpu.attach(twin, EngineRoute::of(LX_LAUNCH_FIXP, 2));
  cpu.attach(other, EngineRoute::of(LX_LAUNCH_FIXP, 3));
  std::vector<std::vector<uint64_t>> times;
  simulate([&] {
    for (const char* start : {"BSTART.FIXP 0, INT8", "BSTART.FIXP 2, INT8", "BSTART.FIXP 3, INT8"}) {
      times.emplace_back();
      for (uint64_t bid = 0; bid < 60; ++bid) {
        const uint64_t launched = now();
        times.back().push_back(cpu.finish(cpu.launch(cpu.form(bid, {start}))) - launched);
      }
    }
  });
  EXPECT_EQ(times[0], times[1]);
  EXPECT_NE(times[0], times[2]);
  EXPECT_EQ(*std::min_element(times[0].begin(), times[0].end()), 13);
  EXPECT_EQ(*std::max_element(times[0].begin(), times[0].end()), 16);
}

TEST(Timing, ImpossibleValuesAreRefused) {
  EXPECT_THROW(Scripted("engine", timing_of(0, 0), plain_work), sc_core::sc_report);
  EngineConfig config;
  EXPECT_EQ(config.problem(), "");
  config.tau.instances = 0;
  EXPECT_EQ(config.problem(), "engine.tau.instances is 0, but must be from 1 to 64");
}

TEST(Protocol, AFullEngineHoldsLaunchesBack) {
  Bench cpu("cpu");
  Scripted engine("engine", timing_of(50, 2), plain_work);
  cpu.attach(engine, kCustom);
  simulate([&] {
    for (uint64_t bid = 1; bid <= 3; ++bid) cpu.launch(work(cpu, bid, 0));  // the third waits at the socket
    EXPECT_EQ(now(), 2);
    lx_job& fourth = cpu.launch(work(cpu, 4, 0));
    EXPECT_EQ(now(), 1 + 50 + 1);
    EXPECT_EQ(cpu.finish(fourth), 52 + 1 + 50 + 2);
  });
}

TEST(Protocol, AnswersComeOutOfOrder) {
  Bench cpu("cpu");
  Scripted engine("engine", timing_of(0, 4, 2), plain_work);
  cpu.attach(engine, kCustom);
  simulate([&] {
    lx_job& slow = cpu.launch(work(cpu, 1, 500));
    lx_job& quick = cpu.launch(work(cpu, 2, 5));
    EXPECT_EQ(cpu.finish(quick), 9);
    EXPECT_EQ(cpu.finish(slow), 503);
    EXPECT_EQ(quick.registers[kA0], 2);
    EXPECT_EQ(slow.registers[kA0], 1);
  });
}

TEST(Protocol, ACancelFreesTheInstanceAndLeavesTheJobAlone) {
  Bench cpu("cpu");
  Scripted engine("engine", timing_of(0, 2), plain_work);
  cpu.attach(engine, kCustom);
  simulate([&] {
    lx_job& running = cpu.launch(work(cpu, 1, 1000));
    lx_job& queued = cpu.launch(work(cpu, 2, 1000));
    lx_job& held_back = cpu.launch(work(cpu, 3, 1000));
    pass(38);
    for (lx_job* job : {&running, &queued, &held_back}) cpu.link.cancel(*job);
    EXPECT_LT(cpu.finish(cpu.launch(work(cpu, 4, 1))), 50);
    pass(5000);
    for (lx_job* job : {&running, &queued, &held_back}) EXPECT_EQ(job->responded_at, LX_NEVER);
  });
  EXPECT_EQ(engine.counter("cancelled_blocks"), 3);
  EXPECT_EQ(engine.counter("cancelled_cycles"), 40);
  EXPECT_EQ(engine.counter("blocks"), 1);
}

// Each core fills one engine with blocks that wait for an older block, which needs the other engine.
TEST(Protocol, BlocksThatWaitForPermissionLockNobodyOut) {
  Bench left("left", core_config(0)), right("right", core_config(1));
  Scripted near("near", timing_of(5, 1), plain_work), far("far", timing_of(5, 1), plain_work);
  left.attach(near, EngineRoute::of(LX_LAUNCH_FIXP, 1));
  left.attach(far, EngineRoute::of(LX_LAUNCH_FIXP, 0));
  right.attach(far, EngineRoute::of(LX_LAUNCH_FIXP, 1));
  right.attach(near, EngineRoute::of(LX_LAUNCH_FIXP, 0));
  simulate([&] {
    std::vector<std::pair<Bench*, lx_job*>> waiting;
    for (uint64_t bid = 2; bid < 6; ++bid) {
      for (Bench* cpu : {&left, &right}) waiting.emplace_back(cpu, &cpu->launch(work(*cpu, bid, 3, true)));
    }
    for (Bench* cpu : {&left, &right}) cpu->finish(cpu->launch(work(*cpu, 1, 3)));
    for (const auto& [cpu, job] : waiting) {
      EXPECT_EQ(job->responded_at, LX_NEVER);
      const uint64_t permitted = now();
      cpu->link.permit(*job);
      EXPECT_EQ(cpu->finish(*job) - permitted, 1 + 3 + 5 + 2);
      EXPECT_EQ(job->registers[kA0], job->bid);
    }
  });
}

// A target written against the protocol alone. It ignores cancels, and answers when the test says so.
struct Foreign : sc_core::sc_module {
  explicit Foreign(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_nb_transport_fw(this, &Foreign::receive);
  }

  tlm::tlm_sync_enum receive(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                             sc_core::sc_time& delay) {
    phases.push_back(phase);
    if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
    if (completes_with != tlm::TLM_INCOMPLETE_RESPONSE) {
      payload.set_response_status(completes_with);
      delay += sc_core::sc_time(30, sc_core::SC_NS);
      return tlm::TLM_COMPLETED;
    }
    launches.push_back(&payload);
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }

  const lx_launch& launch(size_t n) { return launches[n]->get_extension<EngineExtension>()->launch; }

  void answer(size_t n, uint64_t value) {
    lx_set_result_register(&launches[n]->get_extension<EngineExtension>()->result, kA0, value);
    launches[n]->set_response_status(tlm::TLM_OK_RESPONSE);
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_core::sc_time delay;
    EXPECT_EQ(socket->nb_transport_bw(*launches[n], phase, delay), tlm::TLM_COMPLETED);
  }

  tlm_utils::simple_target_socket<Foreign> socket{"socket"};
  tlm::tlm_response_status completes_with = tlm::TLM_INCOMPLETE_RESPONSE;
  std::vector<tlm::tlm_generic_payload*> launches;
  std::vector<tlm::tlm_phase> phases;
};

TEST(Protocol, ALateAnswerForAReusedTagIsDropped) {
  Bench cpu("cpu");
  Foreign engine("engine");
  cpu.attach(engine, kCustom);
  simulate([&] {
    lx_job& job = cpu.launch(work(cpu, 0x105, 0));
    cpu.link.cancel(job);
    job.bid = 0x205;  // the same entry and the same tag
    cpu.link.permit(cpu.launch(job));
    EXPECT_EQ(engine.launch(0).cmd_tag, 5);
    EXPECT_EQ(engine.launch(1).cmd_tag, 5);
    engine.answer(0, 111);
    pass(100);
    EXPECT_EQ(job.responded_at, LX_NEVER);
    engine.answer(1, 222);
    cpu.finish(job);
    EXPECT_EQ(job.registers[kA0], 222);
  });
  EXPECT_EQ(engine.phases,
            (std::vector<tlm::tlm_phase>{tlm::BEGIN_REQ, ENGINE_CANCEL, tlm::BEGIN_REQ, ENGINE_PERMIT}));
}

TEST(Protocol, ATargetMayCompleteAtOnceAndAnErrorIsAFormatTrap) {
  Bench cpu("cpu");
  Foreign engine("engine");
  cpu.attach(engine, kCustom);
  simulate([&] {
    engine.completes_with = tlm::TLM_OK_RESPONSE;
    lx_job& served = work(cpu, 1, 0);
    cpu.link.run(served);
    EXPECT_EQ(now(), 1 + 30 + 2);
    EXPECT_FALSE(served.faulted);
    engine.completes_with = tlm::TLM_GENERIC_ERROR_RESPONSE;
    for (lx_job* job :
         {&work(cpu, 2, 0), &cpu.form(3, {"BSTART.TEPL 100, INT8"})}) {  // the last has no route
      cpu.link.run(*job);
      EXPECT_TRUE(job->faulted);
      EXPECT_EQ(job->trap.cause, LX_CAUSE_BLOCK_FORMAT);
      EXPECT_EQ(job->trap.argument, 0x100);
    }
  });
}

TEST(Protocol, ARouteToNoEngineIsReported) {
  Bench cpu("cpu");
  cpu.link.add_route(kCustom, 0);
  EXPECT_THROW(sc_core::sc_start(sc_core::SC_ZERO_TIME), sc_core::sc_report);
}

struct Access : testing::Test {
  Access() { cpu.attach(engine, EngineRoute::of(LX_LAUNCH_TMA)); }

  static EngineTiming unlimited() {
    EngineTiming timing;
    timing.throughput = 4096;
    return timing;
  }

  lx_job& transfer(bool is_store, uint64_t address, uint64_t stride = 0) {
    cpu.hart->slots[kA0] = stride;
    cpu.hart->slots[kA1] = address;
    lx_job& job =
        cpu.form(++bid, {is_store ? "BSTART.TSTORE INT8" : "BSTART.TLOAD INT8", "C.B.DIMI 64, ->lb0",
                         "B.IOR [a0, a1], []", is_store ? "B.IOTI [t#1], last" : "B.IOTI [], last ->t<4KB>"});
    job.inputs[0].size = LX_TILE_CAPACITY;
    std::fill_n(job.inputs[0].bytes, LX_TILE_CAPACITY, 0x5A);
    return cpu.launch(job);
  }

  void put(uint64_t address, uint64_t word) { cpu.memory.write(address, &word, sizeof word); }

  // Turns the IOMMU on, and returns where the descriptor of its page 0 lies.
  uint64_t build_tables() {
    constexpr uint64_t kTables = 0x80000, kTable = 3;
    for (uint64_t level = 0; level < 3; ++level)
      put(kTables + 0x1000 * level, kTables + 0x1000 * (level + 1) + kTable);
    cpu.hart->system.mmu.iottbr = kTables;
    cpu.hart->system.mmu.iotcr = 1 | 16 << 1;
    return kTables + 0x3000;
  }

  static constexpr uint64_t kReadablePage = 0xC5, kWritablePage = 0xCD;
  Bench cpu{"cpu"};
  Scripted engine{"engine", unlimited(), tma};
  uint64_t bid = 0;
};

TEST_F(Access, ALoadIsLineSizedTransactionsThatOverlap) {
  simulate([&] {
    lx_job& job = transfer(false, 0x2000, 128);
    // 64 lines, 16 at a time, at 20 cycles each
    EXPECT_EQ(cpu.finish(job), 1 + 4 * 20 + 2);
    for (uint64_t address = 0x1F00; address < 0x4100; ++address) {
      const bool was_read = address >= 0x2000 && address < 0x4000 && address % 128 < 64;
      ASSERT_EQ(lx_read_set_touches(&job.early_reads, address, 1), was_read) << address;
    }
  });
  EXPECT_EQ(cpu.memory.traffic().reads, 64);
  EXPECT_EQ(cpu.memory.traffic().bytes, 4096);
}

TEST_F(Access, AStoreWaitsForPermissionAndIsSnooped) {
  simulate([&] {
    lx_job& flushed = transfer(true, 0x8000);
    lx_job& kept = transfer(true, 0x2020);
    pass(1000);
    cpu.link.cancel(flushed);
    EXPECT_EQ(cpu.memory.traffic().writes, 0);
    cpu.link.permit(kept);
    cpu.finish(kept);
  });
  EXPECT_EQ(cpu.memory.traffic().writes, 65);
  EXPECT_EQ(cpu.snooped_bytes, 4096);
}

TEST_F(Access, ADeviceIsReadOnlyWithPermission) {
  simulate([&] {
    lx_job& job = transfer(false, kDevice - 64);
    pass(1000);
    EXPECT_EQ(cpu.memory.traffic().reads, 0);
    cpu.link.permit(job);
    cpu.finish(job);
    EXPECT_FALSE(job.faulted);
    EXPECT_EQ(job.early_reads.count, 0);
  });
  EXPECT_EQ(cpu.memory.traffic().reads, 64);
}

TEST_F(Access, AStoreTranslatesItsWholeFootprintFirst) {
  const uint64_t pages = build_tables();
  put(pages, 0x5000 | kWritablePage);
  put(pages + 8, 0x9000 | kReadablePage);
  simulate([&] {
    lx_job& job = transfer(true, 0x800);
    cpu.link.permit(job);
    cpu.finish(job);
    EXPECT_TRUE(job.faulted);
    EXPECT_EQ(job.trap.cause, LX_CAUSE_IOMMU | LX_ACCESS_STORE);
    EXPECT_EQ(job.trap.argument, 0x1000);
  });
  EXPECT_EQ(cpu.memory.traffic().writes, 0);
}

TEST_F(Access, AnEarlyFaultIsTriedAgainWithPermission) {
  const uint64_t pages = build_tables();
  put(0x5000, 77);
  simulate([&] {
    lx_job& job = transfer(false, 0);
    pass(1000);
    put(pages, 0x5000 | kReadablePage);
    cpu.link.permit(job);
    cpu.finish(job);
    EXPECT_FALSE(job.faulted);
    EXPECT_EQ(job.outputs[0].bytes[0], 77);
  });
}

TEST(Host, ACustomBlockReadsMemoryAndRegistersOnlyOnceOldest) {
  Bench cpu("cpu");
  Scripted engine("engine", {},
                  [](const lx_launch& /*launch*/, const lx_engine_host& host, lx_result& result) {
                    uint64_t word = 0, value = 0;
                    const lx_span span{0x100, &word, sizeof word};
                    if (host.read(host.context, &span, 1) && host.read_register(host.context, kA1, &value)) {
                      lx_set_result_register(&result, kA0, word + value);
                    }
                  });
  cpu.attach(engine, kCustom);
  simulate([&] {
    lx_job& job = cpu.launch(work(cpu, 1, 0));
    pass(1000);
    const uint64_t stored = 40;
    cpu.memory.write(0x100, &stored, sizeof stored);
    cpu.hart->slots[kA1] = 2;
    cpu.link.permit(job);
    cpu.finish(job);
    lx_job_commit(&job, cpu.hart.get());
  });
  EXPECT_EQ(cpu.hart->slots[kA0], 42);
}

}  // namespace
}  // namespace linxsim::test
