// The L2 in front of a memory that waits or fails, and the interconnect's bandwidth, seen from a bus port.
#include <tlm_utils/simple_target_socket.h>

#include "modules/policies/policies.h"
#include "tests/tlm/master.hpp"
#include "tests/tlm/protocol_checker.hpp"
#include "tlm/memory.hpp"
#include "tlm/router.hpp"
#include "tlm/shared_cache.hpp"

namespace linxsim::test {
namespace {

using sc_core::sc_time;
using testing::ElementsAre;
constexpr uint64_t kBadLine = 0x8000;

// It waits 100 ns, and fails every access to one line. Its debug transport reaches that too.
struct SlowMemory : sc_core::sc_module {
  tlm_utils::simple_target_socket<SlowMemory> socket{"socket"};
  Bytes bytes = Bytes(0x10000);
  unsigned under_way = 0, most_under_way = 0, reads = 0, writes = 0;

  explicit SlowMemory(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &SlowMemory::access);
    socket.register_transport_dbg(this, &SlowMemory::debug);
  }
  void access(tlm::tlm_generic_payload& payload, sc_time& delay) {
    ++(payload.is_read() ? reads : writes);
    most_under_way = std::max(most_under_way, ++under_way);
    wait(std::exchange(delay, sc_core::SC_ZERO_TIME) + ns(100));
    --under_way;
    const bool is_bad = payload.get_address() == kBadLine;
    payload.set_response_status(is_bad ? tlm::TLM_GENERIC_ERROR_RESPONSE : tlm::TLM_OK_RESPONSE);
  }
  unsigned debug(tlm::tlm_generic_payload& payload) {
    uint8_t *stored = &bytes.at(payload.get_address()), *data = payload.get_data_ptr();
    std::copy_n(payload.is_read() ? stored : data, payload.get_data_length(),
                payload.is_read() ? data : stored);
    return payload.get_data_length();
  }
};

CpuConfig port_config(bool nonblocking) {
  CpuConfig config;
  config.bus.nonblocking = nonblocking;
  config.bus.dmi = 0;
  return config;
}

// The L2 has 16 lines in one way, a latency of 10 and three miss entries. The parameter is bus.nonblocking.
struct L2BeforeSlowMemory : testing::TestWithParam<bool> {
  Port port{"port", port_config(GetParam())};
  ProtocolChecker before{"before"}, behind{"behind"};
  SharedCache cache{"cache", {ns(1), 1024, 1, 10, lx_find_replacement("lru"), 0, 3}};
  SlowMemory memory{"memory"};

  L2BeforeSlowMemory() {
    port.socket.bind(before.in);
    before.out.bind(cache.socket);
    cache.memory.bind(behind.in);
    behind.out.bind(memory.socket);
    cache.allow_memory_to_wait();
  }

  // A port reports the end of a wait in the cycle after it.
  static uint64_t answered_at(const lx_bus_request& request) { return request.done_at - 1; }
};

INSTANTIATE_TEST_SUITE_P(Transport, L2BeforeSlowMemory, testing::Bool());

TEST_P(L2BeforeSlowMemory, MissesOverlapUpToTheEntriesAndShareAFetch) {
  run([&] {
    for (const uint64_t line : {0, 1, 0, 2, 3, 4, 5, 6}) port.submit_read(line * 64);
  });
  std::vector<uint64_t> times;
  for (const lx_bus_request& request : port.requests) times.push_back(answered_at(request));
  EXPECT_THAT(times, ElementsAre(110, 110, 110, 110, 210, 210, 210, 310));
  EXPECT_EQ(std::tuple(memory.reads, memory.most_under_way), std::tuple(7, 3));
}

TEST_P(L2BeforeSlowMemory, AHitPassesAMiss) {
  run([&] {
    port.submit_read(0);
    sc_core::wait(ns(1000));
    port.submit_read(64);
    port.submit_read(0);
  });
  EXPECT_EQ(answered_at(port.requests[1]), 1110U);
  EXPECT_LE(port.requests[2].done_at, 1011U);
}

TEST_P(L2BeforeSlowMemory, AFetchDoesNotWaitForTheVictimsWriteBack) {
  run([&] {
    port.submit_write(0, 0xFF);
    sc_core::wait(ns(1000));
    port.submit_read(1024);
    sc_core::wait(ns(1000));
    port.submit_read(0);
  });
  EXPECT_EQ(answered_at(port.requests[1]), 1110U);
  EXPECT_EQ(std::tuple(memory.reads, memory.writes), std::tuple(3, 1));
  EXPECT_EQ(std::tuple(port.requests[2].data[7], port.requests[2].data[8]), std::tuple(8, 0));
}

TEST_P(L2BeforeSlowMemory, AFailedFetchFailsAllThatWaitForItAndChangesNoByte) {
  run([&] {
    port.submit_read(kBadLine);
    port.submit_write(kBadLine, 0xFF);
    port.submit_read(kBadLine + 64);
    sc_core::wait(ns(1000));
    port.submit_read(kBadLine);
  });
  std::vector<bool> results;
  for (const lx_bus_request& request : port.requests) results.push_back(request.ok);
  EXPECT_THAT(results, ElementsAre(false, false, true, false));
  EXPECT_EQ(memory.bytes[kBadLine], 0);
  EXPECT_EQ(cache.errors(), 2U);
}

TEST_P(L2BeforeSlowMemory, AFailedWriteBackIsCountedAndFailsNothingElse) {
  run([&] {
    port.submit_write(kBadLine);
    sc_core::wait(ns(1000));
    port.submit_write(0);
  });
  EXPECT_TRUE(port.requests[0].ok && port.requests[1].ok);
  EXPECT_EQ(std::tuple(memory.reads, memory.writes, cache.errors()), std::tuple(0, 1, 1));
}

struct Interconnect : testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(Transport, Interconnect, testing::Bool());

TEST_P(Interconnect, ARequestLearnsWhatItsQueueingAndTransferAdded) {
  Port port("port", port_config(GetParam()));
  Router router("router", {ns(1), 16});
  Memory memory("memory");
  router.connect(port.socket);
  router.map_default(memory.socket);
  memory.add(0, 0x1000);
  run([&] {
    port.submit_read(0);
    port.submit_write(64, 0xFFFF);
    port.submit_read(128);
  });
  std::vector<std::pair<uint64_t, uint64_t>> times;
  for (const lx_bus_request& request : port.requests)
    times.emplace_back(request.interconnect_cycles, request.done_at);
  EXPECT_THAT(times, ElementsAre(Range{4, 24}, Range{5, 25}, Range{9, 29}));
  const InterconnectTraffic& traffic = router.traffic();
  EXPECT_EQ(std::tuple(traffic.reads, traffic.writes, traffic.bytes, traffic.queued_cycles),
            std::tuple(2, 1, 144, 4 + 5));
}

}  // namespace
}  // namespace linxsim::test
