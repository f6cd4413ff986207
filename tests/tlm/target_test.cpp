// The RAM, the router and the L2, seen from a bare initiator socket.
#include <gtest/gtest-spi.h>

#include "modules/policies/policies.h"
#include "tests/tlm/master.hpp"
#include "tests/tlm/protocol_checker.hpp"
#include "tlm/memory.hpp"
#include "tlm/router.hpp"
#include "tlm/shared_cache.hpp"

namespace linxsim::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
constexpr auto kOk = tlm::TLM_OK_RESPONSE;
constexpr auto kAddressError = tlm::TLM_ADDRESS_ERROR_RESPONSE;

Range range_of(const tlm::tlm_dmi& dmi) { return {dmi.get_start_address(), dmi.get_end_address()}; }

struct Ram {
  Master master{"master"};
  ProtocolChecker checker{"checker"};
  Memory memory;

  explicit Ram(const MemoryTiming& timing = {}) : memory("memory", timing) {
    master.socket.bind(checker.in);
    checker.out.bind(memory.socket);
    memory.add(0x1000, 0x2000);
  }
  std::vector<Range> regions() const {
    std::vector<Range> all;
    for (const AddressRange& region : memory.regions()) all.emplace_back(region.base, region.size);
    return all;
  }
};

TEST(Memory, RegionsAreWholePagesThatJoinAndSplit) {
  Ram ram;
  EXPECT_TRUE(ram.memory.add(0x3FFF, 2));
  EXPECT_TRUE(ram.memory.add(0x8000, 1));
  EXPECT_THAT(ram.regions(), ElementsAre(Range{0x1000, 0x4000}, Range{0x8000, 0x1000}));
  EXPECT_TRUE(ram.memory.remove(0x2800, 1));
  EXPECT_THAT(ram.regions(),
              ElementsAre(Range{0x1000, 0x1000}, Range{0x3000, 0x2000}, Range{0x8000, 0x1000}));
  EXPECT_FALSE(ram.memory.contains(0x1FFF, 2));
  EXPECT_TRUE(ram.memory.overlaps(0x2000, 0x1001));
  EXPECT_FALSE(ram.memory.overlaps(0x2000, 0x1000));
  EXPECT_FALSE(ram.memory.add(UINT64_MAX, 2));
}

TEST(Memory, AnAccessThatLeavesItsRegionHasNoEffect) {
  Ram ram;
  run([&] {
    EXPECT_EQ(ram.master.write(0x2FFF, {1, 2}), kAddressError);
    EXPECT_EQ(ram.master.read(0x2FFF, 1), Bytes{0});
    Bytes data(8);
    EXPECT_EQ(ram.master.debug(tlm::TLM_READ_COMMAND, 0x2FFD, data), 3U);
    ram.memory.add(UINT64_MAX, 1);
    ram.memory.add(0, 1);
    EXPECT_EQ(ram.master.write(UINT64_MAX, {7}), kOk);
    EXPECT_EQ(ram.master.write(UINT64_MAX, {8, 9}), kAddressError);
    EXPECT_EQ(ram.master.debug(tlm::TLM_READ_COMMAND, UINT64_MAX, data), 1U);
    EXPECT_EQ(data[0], 7);
  });
}

TEST(Memory, SparseUnalignedAndRepeatingByteEnables) {
  Ram ram;
  run([&] {
    EXPECT_EQ(ram.master.write(0x1003, {1, 2, 3, 4, 5, 6, 7}, {0xFF, 0, 0xFF}), kOk);
    EXPECT_EQ(ram.master.read(0x1002, 9), (Bytes{0, 1, 0, 3, 4, 0, 6, 7, 0}));
    Bytes data(4, 0xEE);
    EXPECT_EQ(ram.master.send(tlm::TLM_READ_COMMAND, 0x1005, data, {0, 0xFF, 0, 0xFF}), kOk);
    EXPECT_EQ(data, (Bytes{0xEE, 4, 0xEE, 6}));
  });
}

TEST(Memory, StreamingRepeatsTheAddressesAndByteEnablesFollowTheData) {
  Ram ram;
  run([&] {
    EXPECT_EQ(ram.master.write(0x2FFE, {1, 2, 3, 4, 5}, {0xFF, 0xFF, 0xFF, 0, 0xFF}, 2), kOk);
    Bytes data(5);
    EXPECT_EQ(ram.master.send(tlm::TLM_READ_COMMAND, 0x2FFE, data, {}, 2), kOk);
    EXPECT_EQ(data, (Bytes{5, 2, 5, 2, 5}));
  });
}

TEST(Memory, GrowthKeepsPointersAndRemovalInvalidatesAndZeroes) {
  Ram ram;
  run([&] {
    tlm::tlm_dmi before, after;
    ASSERT_TRUE(ram.master.ask(0x1800, before));
    EXPECT_EQ(range_of(before), Range(0x1000, 0x2FFF));
    before.get_dmi_ptr()[0] = before.get_dmi_ptr()[0x1000] = 9;
    ram.memory.add(0x3000, 0x1000);
    ASSERT_TRUE(ram.master.ask(0x3000, after));
    EXPECT_EQ(after.get_dmi_ptr(), before.get_dmi_ptr());
    ram.memory.remove(0x2010, 1);
    EXPECT_THAT(ram.master.invalidated, ElementsAre(Range{0x3000, 0x3FFF}, Range{0x2000, 0x2FFF}));
    EXPECT_FALSE(ram.master.ask(0x2000, after));
    EXPECT_EQ(range_of(after), Range(0x2000, 0x2FFF));
    ram.memory.add(0x1000, 0x2000);
    EXPECT_EQ(ram.master.read(0x1000, 1), Bytes{9});
    EXPECT_EQ(ram.master.read(0x2000, 1), Bytes{0});
  });
}

TEST(Memory, AHugeRegionListsOnlyItsUsedPages) {
  Ram ram;
  constexpr uint64_t kBase = uint64_t{1} << 50, kSeam = kBase + (uint64_t{1} << 40);
  ram.memory.add(kBase, kBase);
  const Bytes across{1, 2}, zero{0};
  ASSERT_TRUE(ram.memory.write(kSeam - 1, across.data(), 2));
  ASSERT_TRUE(ram.memory.write(0x1000, zero.data(), 1));
  std::vector<Range> pages;
  ram.memory.for_each_used_page(
      [&](uint64_t at, const uint8_t* page) { pages.emplace_back(at, page[0] + page[4095]); });
  EXPECT_THAT(pages, ElementsAre(Range{kSeam - 4096, 1}, Range{kSeam, 2}));
}

TEST(Memory, TransfersQueueForBandwidthAndLatenciesOverlap) {
  Ram ram({ns(1), 20, 8});
  run([&] {
    for (const uint64_t expected : {28, 36, 44}) {
      ram.master.read(0x1000, 64);
      EXPECT_EQ(ram.master.delay, ns(expected));
    }
    EXPECT_EQ(ram.memory.traffic().queued_cycles, 8U + 16U);
    sc_core::wait(ns(100));
    ram.master.read(0x1000, 64);
    EXPECT_EQ(ram.master.delay, ns(28));
  });
}

TEST(Memory, RandomLatencyCoversItsRange) {
  Ram ram({ns(1), 20, 0, 2});
  run([&] {
    std::set<sc_core::sc_time> seen;
    for (int n = 0; n < 100; ++n) {
      ram.master.read(0x1000, 1);
      seen.insert(ram.master.delay);
    }
    EXPECT_THAT(seen, ElementsAre(ns(20), ns(21), ns(22)));
  });
}

// Both memories are larger than what the router shows of them.
struct Routed : testing::Test {
  Master master{"master"}, dma{"dma"};
  Coherence coherence;
  Router router{"router"};
  ErraticMemory window{"window", {}}, rest{"rest", {}};
  ProtocolChecker checker{"checker"};

  Routed() {
    master.socket.bind(checker.in);
    router.connect(checker.out);
    router.connect(dma.socket, &coherence);
    router.map(window.socket, 0x4000, 0x1000);
    router.map_default(rest.socket);
  }
};

TEST_F(Routed, AWindowTranslatesAndTheDefaultTargetDoesNot) {
  run([&] {
    EXPECT_EQ(master.write(0x4008, {1}), kOk);
    EXPECT_EQ(master.write(0x5008, {2}), kOk);
    EXPECT_EQ(window.word(8), 1U);
    EXPECT_EQ(rest.word(0x5008), 2U);
    EXPECT_EQ(master.write(0x3FFF, {3, 3}), kAddressError);
    EXPECT_EQ(master.write(0x4FFF, {3, 3}), kAddressError);
    EXPECT_EQ(master.write(0x4FFF, {3, 4}, {}, 1), kOk);
    Bytes data(4);
    EXPECT_EQ(master.debug(tlm::TLM_READ_COMMAND, 0x4FFF, data), 1U);
    EXPECT_EQ(data[0], 4);
  });
}

TEST_F(Routed, GrantsAndRefusalsAreClippedAndTranslated) {
  run([&] {
    tlm::tlm_dmi dmi;
    ASSERT_TRUE(master.ask(0x4800, dmi));
    EXPECT_EQ(range_of(dmi), Range(0x4000, 0x4FFF));
    EXPECT_EQ(dmi.get_dmi_ptr(), window.store.extent_at(0).host);
    ASSERT_TRUE(master.ask(0x100, dmi));
    EXPECT_EQ(range_of(dmi), Range(0, 0x3FFF));
    ASSERT_TRUE(master.ask(0x6000, dmi));
    EXPECT_EQ(range_of(dmi), Range(0x5000, 0xFFFFF));
    EXPECT_EQ(dmi.get_dmi_ptr(), rest.store.extent_at(0).host + 0x5000);
    window.behaviour.dmi = false;
    EXPECT_FALSE(master.ask(0x4800, dmi));
    EXPECT_EQ(range_of(dmi), Range(0x4000, 0x4FFF));
  });
}

TEST_F(Routed, InvalidationsAreClippedAndTranslatedForEveryInitiator) {
  run([&] {
    window.socket->invalidate_direct_mem_ptr(0x800, UINT64_MAX);
    window.socket->invalidate_direct_mem_ptr(0x1000, 0x2000);
    rest.socket->invalidate_direct_mem_ptr(0x10, 0x20);
    EXPECT_THAT(master.invalidated, ElementsAre(Range{0x4800, 0x4FFF}, Range{0x10, 0x20}));
    EXPECT_EQ(dma.invalidated, master.invalidated);
  });
}

TEST_F(Routed, AnotherMastersWritesAreAnnouncedAndItsGrantsReadOnly) {
  CpuConfig config;
  config.coherence = &coherence;
  Port cpu("cpu", config);
  router.connect(cpu.socket);
  run([&] {
    master.write(0x10, {1});
    dma.read(0x10, 1);
    EXPECT_TRUE(cpu.snoops.empty());
    dma.write(0x4010, {1, 2});
    EXPECT_EQ(cpu.snoops.back(), Port::Snoop(0x4010, 2, BusPort::kNoThread, false));
    Bytes data(3);
    dma.debug(tlm::TLM_WRITE_COMMAND, 0x20, data);
    EXPECT_EQ(cpu.snoops.back(), Port::Snoop(0x20, 3, BusPort::kNoThread, false));
    tlm::tlm_dmi dmi;
    EXPECT_FALSE(dma.ask(0, dmi, tlm::TLM_WRITE_COMMAND));
    EXPECT_TRUE(dma.ask(0, dmi));
    EXPECT_FALSE(dmi.is_write_allowed());
  });
}

TEST_F(Routed, AnOverlappingWindowIsRefusedByName) {
  ErraticMemory other("other", {});
  EXPECT_THAT(
      [&] { router.map(other.socket, 0x4FFF, 2); },
      testing::ThrowsMessage<sc_core::sc_report>(HasSubstr("overlaps the one from 0x4000 to 0x4fff")));
  EXPECT_THROW(router.map(other.socket, UINT64_MAX, 2), sc_core::sc_report);
}

TEST(SharedCache, HitsMissesAndWritebacksCostWhatTheyShould) {
  Master master("master");
  SharedCache cache("cache", {ns(1), 256, 2, 5, lx_find_replacement("lru")});
  ProtocolChecker checker("checker");
  Memory memory("memory");
  master.socket.bind(cache.socket);
  cache.memory.bind(checker.in);
  checker.out.bind(memory.socket);
  memory.add(0, 0x1000);
  const auto cost = [&](uint64_t address) {
    sc_core::wait(ns(100));
    master.read(address, 8);
    return master.delay;
  };
  run([&] {
    master.write(0, {7});
    EXPECT_EQ(master.read(0, 1), Bytes{7});
    EXPECT_EQ(master.delay, ns(25)) << "the line is still on its way";
    EXPECT_EQ(cost(0x80), ns(25));
    EXPECT_EQ(cost(0), ns(5));
    EXPECT_EQ(cost(0x100), ns(25));  // replaces 0x80
    EXPECT_EQ(cost(0), ns(5));
    EXPECT_EQ(cost(0x80), ns(25));
    EXPECT_EQ(cost(0x100), ns(25));  // replaces 0, which is dirty
    EXPECT_EQ(std::tuple(cache.counts().hits, cache.counts().fetches, cache.counts().writebacks),
              std::tuple(3, 5, 1));
    EXPECT_EQ(master.read(0, 1), Bytes{7});
    EXPECT_EQ(master.write(0x1000, {1}), kAddressError);
    tlm::tlm_dmi dmi;
    EXPECT_TRUE(master.ask(0, dmi));
    memory.remove(0, 1);
    EXPECT_THAT(master.invalidated, ElementsAre(Range{0, 0xFFF}));
  });
  EXPECT_THAT((SharedCacheConfig{ns(1), 192, 2}.problem()), HasSubstr("192 bytes"));
}

// It accepts a request and then does nothing.
struct Silent : sc_core::sc_module, tlm::tlm_fw_transport_if<>, tlm::tlm_mm_interface {
  tlm::tlm_target_socket<> socket{"socket"};
  explicit Silent(const sc_core::sc_module_name& name) : sc_module(name) { socket.bind(*this); }
  void b_transport(tlm::tlm_generic_payload&, sc_core::sc_time&) override {}
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload&, tlm::tlm_phase&, sc_core::sc_time&) override {
    return tlm::TLM_ACCEPTED;
  }
  bool get_direct_mem_ptr(tlm::tlm_generic_payload&, tlm::tlm_dmi&) override { return true; }
  unsigned transport_dbg(tlm::tlm_generic_payload&) override { return 0; }
  void free(tlm::tlm_generic_payload*) override {}
};

TEST(ProtocolChecker, ReportsViolations) {
  Master master("master");
  ProtocolChecker checker("checker");
  Silent target("target");
  master.socket.bind(checker.in);
  checker.out.bind(target.socket);
  testing::TestPartResultArray failures;
  run([&] {
    const testing::ScopedFakeTestPartResultReporter intercept(&failures);
    master.read(0, 1);
    tlm::tlm_dmi dmi;
    master.ask(0, dmi);
    tlm::tlm_generic_payload first(&target), second;
    first.acquire();
    for (auto [payload, step] :
         {std::pair{&first, tlm::BEGIN_REQ}, {&second, tlm::BEGIN_REQ}, {&first, tlm::END_RESP}}) {
      tlm::tlm_phase phase = step;
      master.socket->nb_transport_fw(*payload, phase, master.delay);
    }
  });
  std::vector<std::string> messages(failures.size());
  for (int n = 0; n < failures.size(); ++n) messages[n] = failures.GetTestPartResult(n).message();
  EXPECT_THAT(messages,
              ElementsAre(HasSubstr("needs a status"), HasSubstr("needs a pointer"), HasSubstr("managed"),
                          HasSubstr("request exclusion"), HasSubstr("END_RESP is")));
}

}  // namespace
}  // namespace linxsim::test
