// TMA's timing model, footprints and the IOTLB, with no kernel.
#include "modules/engines/tma/timing.h"

#include <gtest/gtest.h>

#include <bitset>
#include <random>
#include <vector>

#include "modules/engines/memory_port/footprint.h"
#include "modules/engines/memory_port/iotlb.h"

namespace {

using Cycles = std::vector<uint64_t>;

// The cycles of issue, and last the one from which the instance is free.
Cycles issue(unsigned bursts, unsigned bytes, unsigned throughput, unsigned in_flight, unsigned latency) {
  lx_tma_credits credits;
  lx_tma_credits_init(&credits, in_flight);
  lx_tma_issue progress = lx_tma_begin(throughput, 10);
  Cycles cycles(bursts);
  for (uint64_t& cycle : cycles) {
    EXPECT_TRUE(lx_tma_issue_burst(&progress, &credits, bytes, &cycle));
    lx_tma_credits_return(&credits, cycle + latency);
  }
  cycles.push_back(lx_tma_issue_end(&progress));
  lx_tma_credits_release(&credits);
  return cycles;
}

TEST(TmaTiming, BurstsLeaveAtTheThroughputWhateverTheLatency) {
  EXPECT_EQ(issue(3, 64, 64, 8, 1000), (Cycles{10, 11, 12, 13}));
  EXPECT_EQ(issue(3, 64, 16, 8, 1000), (Cycles{10, 14, 18, 22}));
  EXPECT_EQ(issue(5, 64, 256, 8, 1000), (Cycles{10, 10, 10, 10, 11, 12}));
}

TEST(TmaTiming, ABurstWaitsForACredit) {
  EXPECT_EQ(issue(5, 64, 64, 2, 100), (Cycles{10, 11, 110, 111, 210, 211}));
}

TEST(TmaTiming, NothingLeavesUntilACreditsReturnIsKnown) {
  lx_tma_credits credits;
  lx_tma_credits_init(&credits, 1);
  lx_tma_issue progress = lx_tma_begin(64, 0);
  uint64_t cycle = 0;
  EXPECT_TRUE(lx_tma_issue_burst(&progress, &credits, 64, &cycle));
  EXPECT_FALSE(lx_tma_issue_burst(&progress, &credits, 64, &cycle));
  lx_tma_credits_return(&credits, 77);
  EXPECT_TRUE(lx_tma_issue_burst(&progress, &credits, 64, &cycle));
  EXPECT_EQ(cycle, 77);
  lx_tma_credits_release(&credits);
}

using Bytes = std::bitset<1024>;

void mark(Bytes& bytes, uint64_t address, uint64_t size) {
  while (size--) bytes.set(address + size);
}

TEST(Footprint, OverlapsExactlyWhenAByteIsShared) {
  std::mt19937 random(1);
  const auto draw = [&](Bytes& bytes) {
    const uint64_t address = 400 + random() % 100, stride = random() % 81 - uint64_t{40};
    const uint32_t size = 1 + random() % 12, rows = 1 + random() % 8;
    for (uint32_t row = 0; row < rows; ++row) mark(bytes, address + row * stride, size);
    lx_footprint footprint;
    EXPECT_TRUE(lx_footprint_of(address, stride, size, rows, &footprint));
    return footprint;
  };
  for (int n = 0; n < 5000; ++n) {
    Bytes first, second;
    const lx_footprint a = draw(first), b = draw(second);
    ASSERT_EQ(lx_footprints_overlap(&a, &b), (first & second).any()) << n;
  }
}

TEST(Footprint, NoneWrapsAround) {
  lx_footprint footprint;
  EXPECT_TRUE(lx_footprint_of(UINT64_MAX - 7, 0, 8, 1, &footprint));
  EXPECT_FALSE(lx_footprint_of(UINT64_MAX - 7, 0, 9, 1, &footprint));
  EXPECT_FALSE(lx_footprint_of(63, -uint64_t{64}, 8, 2, &footprint));
  EXPECT_FALSE(lx_footprint_of(0, uint64_t{1} << 62, 8, 5, &footprint));
}

TEST(ReadSet, HoldsExactlyWhatWasAdded) {
  std::mt19937 random(2);
  for (int n = 0; n < 500; ++n) {
    lx_read_set set{};
    Bytes bytes;
    for (int run = 0; run < 8; ++run) {
      const uint32_t address = random() % 200 * 4, stride = random() % 8 * 4, size = 1 + random() % 8;
      for (uint32_t row = 0, rows = random() % 7; row < rows; ++row) {
        ASSERT_TRUE(lx_read_set_add(&set, address + row * stride, size));
        mark(bytes, address + row * stride, size);
      }
    }
    for (size_t at = 0; at + 1 < bytes.size(); ++at) {
      ASSERT_EQ(lx_read_set_touches(&set, at, 1), bytes[at]) << n << " " << at;
      ASSERT_EQ(lx_read_set_touches(&set, at, 2), bytes[at] || bytes[at + 1]) << n << " " << at;
    }
  }
}

TEST(ReadSet, AnArrayOrARectangleTakesOneEntryAndAFullSetSaysSo) {
  lx_read_set set{};
  for (uint64_t n = 0; n < 4096; ++n) {
    ASSERT_TRUE(lx_read_set_add(&set, 0x100000 + 256 * n, 256));
    ASSERT_TRUE(lx_read_set_add(&set, 0x900000 + 4096 * n, 4));
  }
  EXPECT_EQ(set.count, 2);
  for (uint64_t n = 2; n < LX_READ_SET_ENTRIES; ++n) ASSERT_TRUE(lx_read_set_add(&set, 1024 * n, n));
  EXPECT_FALSE(lx_read_set_add(&set, 0, 1));
}

TEST(Iotlb, EvictsTheLeastRecentlyUsedAndHoldsABlockInOneEntry) {
  lx_iotlb iotlb;
  lx_iotlb_init(&iotlb, 2);
  const auto hits = [&](uint64_t root, uint64_t address, uint64_t physical, unsigned descriptors) {
    const lx_io_mapping mapping = lx_io_mapping_of(root, address, physical, descriptors);
    const bool hit = lx_iotlb_hits(&iotlb, &mapping);
    lx_iotlb_fill(&iotlb, &mapping);
    return hit;
  };
  EXPECT_FALSE(hits(0, 0x200000, 0x600000, 3));
  EXPECT_FALSE(hits(0, 0x1000, 0x5000, 4));
  EXPECT_TRUE(hits(0, 0x3FFFFF, 0x7FFFFF, 3));
  EXPECT_FALSE(hits(0, 0x2000, 0x6000, 4));
  EXPECT_TRUE(hits(0, 0x200000, 0x600000, 3));
  EXPECT_FALSE(hits(0, 0x1000, 0x5000, 4));
  EXPECT_FALSE(hits(0, 0x1000, 0x7000, 4)) << "the tables have changed";
  EXPECT_FALSE(hits(0x8000, 0x1000, 0x7000, 4)) << "other tables";
  lx_iotlb_release(&iotlb);
}

}  // namespace
