#include "tests/tlm/master.hpp"
#include "tests/tlm/protocol_checker.hpp"
#include "tlm/memory.hpp"
#include "tlm/router.hpp"

namespace linxsim::test {
namespace {

using sc_core::wait;
using testing::ElementsAre;
using Access = ErraticMemory::Access;
constexpr unsigned kNoThread = BusPort::kNoThread;
constexpr uint64_t kDevice = 0x8000;

// Two CPUs' ports on one memory, with a checker on every hop.
struct Pair {
  Coherence coherence;
  Port a, b;
  ProtocolChecker after_a{"after_a"}, after_b{"after_b"}, before_memory{"before_memory"};
  Router router{"router"};
  ErraticMemory memory;

  explicit Pair(const Behaviour& behaviour = {}, const CpuConfig& config = {})
      : a("a", shared(config)), b("b", shared(config)), memory("memory", behaviour) {
    a.socket.bind(after_a.in);
    b.socket.bind(after_b.in);
    router.connect(after_a.out);
    router.connect(after_b.out);
    router.map(before_memory.in, 0, 0x200000);
    before_memory.out.bind(memory.socket);
  }
  CpuConfig shared(CpuConfig config) {
    config.coherence = &coherence;
    config.devices = {{kDevice, 0x10}};
    return config;
  }
};

Behaviour with(bool Behaviour::*feature, bool value) {
  Behaviour behaviour;
  behaviour.*feature = value;
  return behaviour;
}

lx_peek_status peek(Port& port, uint64_t address) {
  uint64_t value = 0;
  return port.bus.peek(address, &value, sizeof value);
}

TEST(BusPort, RequestsOfOneCycleGoByPriorityAndTheirLatenciesOverlap) {
  Pair bus;
  run([&] {
    wait(ns(5));
    bus.a.submit_read(0x100, 2);
    bus.a.submit_read(0x200, 1);
    bus.a.submit_read(0x300, 1);
    EXPECT_TRUE(bus.memory.log.empty());
  });
  EXPECT_THAT(bus.memory.log,
              ElementsAre(Access{false, 0x200, 64}, Access{false, 0x300, 64}, Access{false, 0x100, 64}));
  for (const lx_bus_request& request : bus.a.requests)
    EXPECT_EQ(std::tuple(request.ok, request.ordered_at, request.done_at), std::tuple(true, 6, 15));
  EXPECT_THAT(bus.a.progress, testing::Contains(15));
}

TEST(BusPort, AnnotatedLatencyHoldsAnOutstandingSlot) {
  CpuConfig config;
  config.bus.outstanding = 2;
  Pair bus({}, config);
  run([&] {
    for (uint64_t n = 0; n < 5; ++n) bus.a.submit_write(n * 64);
  });
  std::vector<uint64_t> done;
  for (const lx_bus_request& request : bus.a.requests) done.push_back(request.done_at);
  EXPECT_THAT(done, ElementsAre(10, 10, 20, 20, 30));
}

TEST(BusPort, AtAWaitingTargetReadsOverlapAndWritesKeepTheirOrder) {
  Pair bus(with(&Behaviour::waits, true));
  run([&] {
    bus.a.submit_write(0);
    bus.a.submit_write(0x40);
    bus.a.submit_read(0x40);
    bus.a.submit_read(0x100);
    bus.a.submit_read(0x200);
  });
  std::vector<uint64_t> done;
  for (const lx_bus_request& request : bus.a.requests) done.push_back(request.done_at);
  EXPECT_THAT(done, ElementsAre(21, 41, 61, 21, 21));
  EXPECT_EQ(bus.a.requests[2].data[63], 64);
}

TEST(BusPort, AMaskedWriteTakesTheSimplestShapeThatTheTargetAccepts) {
  Pair bus;
  run([&] {
    bus.a.submit_write(0x000, 0xF0);
    bus.a.submit_write(0x100, 0x8000000000000006);
    bus.a.submit_write(0x140, 0);
    wait(ns(1));
    bus.memory.behaviour.byte_enables = false;
    bus.a.submit_write(0x200, 0x16);
    wait(ns(1));
    bus.memory.behaviour.bursts = false;
    bus.a.submit_write(0x300, 0x1FC);
  });
  EXPECT_THAT(bus.memory.log,
              ElementsAre(Access{true, 4, 4}, Access{true, 0x101, 63, true}, Access{true, 0x201, 2},
                          Access{true, 0x204, 1}, Access{true, 0x302, 2}, Access{true, 0x304, 4},
                          Access{true, 0x308, 1}));
  EXPECT_EQ(bus.memory.word(0x100), 0x030200U);
  EXPECT_EQ(bus.memory.word(0x138), 0x4000000000000000U);
  EXPECT_EQ(bus.memory.word(0x200), 0x0500030200U);
  for (const lx_bus_request& request : bus.a.requests) EXPECT_TRUE(request.ok);
}

TEST(BusPort, AnErrorDoesNotOutliveItsTransaction) {
  Pair bus;
  run([&] {
    bus.a.submit_read(0x100000);
    bus.a.submit_write(0x200000);
    bus.a.submit_read(0);
  });
  EXPECT_EQ(std::tuple(bus.a.requests[0].ok, bus.a.requests[1].ok, bus.a.requests[2].ok),
            std::tuple(false, false, true));
}

TEST(BusPort, EveryPathOfWritingIsSnoopedByEveryPort) {
  Pair bus;
  run([&] {
    const uint32_t value = 1;
    sc_core::sc_time delay;
    bus.a.bus.poke(0x10, &value, 4);
    bus.a.bus.write(0x20, &value, 4, 3, delay);
    bus.coherence.announce_write(0x30, 2);
    bus.a.submit_write(0x40, 0xC);
  });
  using Snoop = Port::Snoop;
  EXPECT_THAT(bus.a.snoops, ElementsAre(Snoop{0x10, 4, kNoThread, true}, Snoop{0x20, 4, 3, true},
                                        Snoop{0x30, 2, kNoThread, false}, Snoop{0x42, 2, 0, true}));
  EXPECT_THAT(bus.b.snoops, ElementsAre(Snoop{0x10, 4, kNoThread, false}, Snoop{0x20, 4, kNoThread, false},
                                        Snoop{0x30, 2, kNoThread, false}, Snoop{0x42, 2, kNoThread, false}));
}

TEST(BusPort, BroadcastsAndWatchesReachTheWholeDomain) {
  Pair bus;
  bus.b.watched = 7;
  EXPECT_TRUE(bus.a.bus.page_watched(7));
  EXPECT_FALSE(bus.a.bus.page_watched(8));
  bus.a.bus.broadcast(&bus);
  EXPECT_THAT(bus.a.messages, ElementsAre(&bus));
  EXPECT_THAT(bus.b.messages, ElementsAre(&bus));
}

TEST(BusPort, AWriteThatWaitsIsSnoopedAtBothEndsAndHidesItsBytesMeanwhile) {
  Pair bus(with(&Behaviour::waits, true));
  run([&] {
    ASSERT_EQ(peek(bus.b, 0x40), LX_PEEK_OK);
    bus.a.submit_write(0x40, 0xFF);
    wait(ns(15));
    EXPECT_EQ(bus.b.snoops.size(), 1U);
    EXPECT_EQ(peek(bus.b, 0x47), LX_PEEK_BUSY);
    EXPECT_EQ(peek(bus.b, 0x48), LX_PEEK_OK);
    EXPECT_EQ(peek(bus.a, 0x40), LX_PEEK_OK);
    wait(ns(6));
    EXPECT_EQ(bus.b.snoops.size(), 2U);
    EXPECT_EQ(peek(bus.b, 0x40), LX_PEEK_OK);
  });
}

TEST(BusPort, DeviceRangesAreNeverTouchedWithoutATransaction) {
  Pair bus;
  run([&] {
    EXPECT_EQ(peek(bus.a, kDevice + 0x10), LX_PEEK_OK);
    EXPECT_EQ(peek(bus.a, kDevice - 4), LX_PEEK_REFUSED);
    EXPECT_EQ(bus.a.bus.direct(kDevice + 0xF, 1, false), nullptr);
    EXPECT_FALSE(bus.a.bus.poke(kDevice, "x", 1));
    EXPECT_EQ(bus.memory.debug_requests, 0U);
  });
}

TEST(BusPort, RefusalsAreRememberedUntilAHintAndNeverSpreadBeyondTheirPage) {
  Behaviour behaviour;
  behaviour.dmi = behaviour.debug = false;
  Pair bus(behaviour);
  run([&] {
    for (int n = 0; n < 3; ++n) EXPECT_EQ(peek(bus.a, 0x100), LX_PEEK_REFUSED);
    EXPECT_EQ(std::pair(bus.memory.dmi_requests, bus.memory.debug_requests), std::pair(1U, 1U));
    bus.memory.behaviour.dmi = true;
    EXPECT_NE(bus.a.bus.direct(0x1000, 8, false), nullptr);
    bus.memory.socket->invalidate_direct_mem_ptr(0, UINT64_MAX);
    bus.memory.behaviour.dmi = false;
    EXPECT_EQ(bus.a.bus.direct(0x100, 8, false), nullptr);
    bus.memory.behaviour.dmi = true;
    bus.a.submit_read(0x100);
    wait(ns(1));
    EXPECT_NE(bus.a.bus.direct(0x100, 8, false), nullptr);
  });
}

TEST(BusPort, OnlyAnInvalidationThatTouchesAGrantTakesItAway) {
  Pair bus;
  run([&] {
    ASSERT_NE(bus.a.bus.direct(0x100, 8, true), nullptr);
    bus.memory.behaviour.dmi = false;
    bus.memory.socket->invalidate_direct_mem_ptr(0x100000, 0x100FFF);
    EXPECT_NE(bus.a.bus.direct(0x100, 8, true), nullptr);
    EXPECT_EQ(bus.a.invalidations, 0U);
    bus.memory.socket->invalidate_direct_mem_ptr(0xFFFFF, 0x100FFF);
    EXPECT_EQ(bus.a.bus.direct(0xFFFF8, 8, true), nullptr);
    EXPECT_EQ(bus.a.invalidations, 1U);
    EXPECT_EQ(peek(bus.a, 0xFFFF8), LX_PEEK_OK) << "by debug transport";
  });
}

TEST(BusPort, RamThatAppearsIsFoundAndAccessesSpanItsGrants) {
  Port port("port");
  Memory memory("memory");
  port.socket.bind(memory.socket);
  constexpr uint64_t kSeam = uint64_t{1} << 32;
  run([&] {
    EXPECT_EQ(peek(port, kSeam - 4), LX_PEEK_REFUSED);
    memory.add(kSeam - 4, 8);
    const uint64_t value = 0x1122334455667788;
    uint64_t seen = 0;
    EXPECT_TRUE(port.bus.poke(kSeam - 4, &value, 8));
    EXPECT_EQ(port.bus.peek(kSeam - 4, &seen, 8), LX_PEEK_OK);
    EXPECT_EQ(seen, value);
    memory.remove(kSeam, 1);
    EXPECT_EQ(peek(port, kSeam - 4), LX_PEEK_REFUSED);
  });
}

class Stress : public testing::TestWithParam<std::tuple<bool, unsigned>> {
 protected:
  static CpuConfig config() {
    CpuConfig config;
    config.bus.nonblocking = std::get<0>(GetParam());
    config.bus.outstanding = 4;
    return config;
  }
  Pair bus{{true, true, true, true, true, 0, 9, std::get<1>(GetParam())}, config()};
};

TEST_P(Stress, TheLockLosesNoIncrementAndStarvesNoWriter) {
  const auto count = [&](Port& port) {
    for (int n = 0; n < 100; ++n) {
      uint64_t value = 0;
      sc_core::sc_time delay;
      port.bus.lock();
      port.bus.read(0x1000, &value, 8, delay);
      ++value;
      port.bus.write(0x1000, &value, 8, 0, delay);
      port.bus.unlock();
    }
  };
  run([&] { count(bus.a); }, [&] { count(bus.b); },
      [&] {
        const lx_bus_request& request = bus.a.submit_write(0);
        while (request.done_at == LX_NEVER) wait(ns(1));
        EXPECT_LT(bus.memory.word(0x1000), 10U);
      });
  EXPECT_EQ(bus.memory.word(0x1000), 200U);
}

TEST_P(Stress, AnotherMastersWriteWaitsForTheLock) {
  Port outsider("outsider", config());
  bus.router.connect(outsider.socket, &bus.coherence);
  run(
      [&] {
        bus.a.bus.lock();
        wait(ns(500));
        EXPECT_EQ(bus.memory.word(0x1000), 0U);
        bus.a.bus.unlock();
      },
      [&] {
        wait(ns(10));
        outsider.submit_write(0x1000);
      });
  EXPECT_EQ(bus.memory.word(0x1000), 0x0807060504030201U);
}

// Each port works on lines of its own, so a read must return what that port wrote before it.
TEST_P(Stress, RandomTrafficKeepsItsOrderAndTheProtocol) {
  const auto drive = [&](Port& port, uint64_t base) {
    std::mt19937_64 random(base);
    std::vector<std::pair<lx_bus_request*, Bytes>> reads;
    std::map<uint64_t, Bytes> lines;
    for (int n = 0; n < 500; ++n) {
      const uint64_t address = base + random() % 16 * 64;
      Bytes& line = lines.try_emplace(address, 64).first->second;
      if (random() % 4 != 0) {
        reads.emplace_back(&port.submit_read(address), line);
      } else {
        for (const auto& [read, expected] : reads)
          while (read->address == address && read->done_at == LX_NEVER) wait(ns(1));
        lx_bus_request write = Port::line_at(address);
        write.is_write = true;
        write.write_mask = random();
        for (unsigned byte = 0; byte < 64; ++byte)
          if ((write.write_mask >> byte & 1) != 0) write.data[byte] = line[byte] = random();
        port.submit(write);
      }
      if (random() % 50 == 0) port.submit_read(0x300000);
      if (random() % 2 != 0) wait(ns(random() % 4));
    }
    wait(ns(100000));
    for (const auto& [read, expected] : reads) ASSERT_EQ(Bytes(read->data, read->data + 64), expected);
    for (const lx_bus_request& request : port.requests) ASSERT_EQ(request.ok, request.address != 0x300000);
  };
  run([&] { drive(bus.a, 0x1000); }, [&] { drive(bus.b, 0x2000); });
  EXPECT_EQ(bus.after_a.most_outstanding, 4U);
  EXPECT_EQ(bus.before_memory.outstanding(), 0U);
}

INSTANTIATE_TEST_SUITE_P(BusPort, Stress, testing::Combine(testing::Bool(), testing::Values(1, 2, 3)));

}  // namespace
}  // namespace linxsim::test
