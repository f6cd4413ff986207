// The timing logic of the memory system, with no kernel. A cycle is 1000 units of time.
#include <gtest/gtest.h>

#include <vector>

#include "modules/policies/policies.h"
#include "tlm/data_channel.h"
#include "tlm/l2_timing.h"
#include "tlm/line_directory.h"

namespace {

constexpr uint64_t kCycle = 1000, kLine = 64;

TEST(DataChannel, TransfersQueueAndAnIdleChannelSavesNothingUp) {
  lx_data_channel channel{kCycle, 16, 0, 0};
  EXPECT_EQ(lx_data_channel_transfer(&channel, 0, 64).end, 4 * kCycle);
  const lx_transfer_time second = lx_data_channel_transfer(&channel, kCycle, 32);
  EXPECT_EQ(second.start, 4 * kCycle);
  EXPECT_EQ(second.end, 6 * kCycle);
  EXPECT_EQ(lx_data_channel_transfer(&channel, 100 * kCycle, 16).end, 101 * kCycle);
}

TEST(DataChannel, RoundingAddsNoBandwidth) {
  for (const uint64_t bandwidth : {3, 48, 7000, 65536}) {
    lx_data_channel channel{kCycle, bandwidth, 0, 0};
    for (uint64_t n = 1; n < bandwidth; ++n) lx_data_channel_transfer(&channel, 0, 64);
    EXPECT_EQ(lx_data_channel_transfer(&channel, 0, 64).end, 64 * kCycle) << bandwidth;
  }
}

TEST(DataChannel, BurstsAreAligned) {
  EXPECT_EQ(lx_bursts_touched(0x1000, 0, 32), 0U);
  EXPECT_EQ(lx_bursts_touched(0x1004, 4, 32), 1U);
  EXPECT_EQ(lx_bursts_touched(0x101F, 2, 32), 2U);
  EXPECT_EQ(lx_bursts_touched(0x1000, 64, 32), 2U);
  EXPECT_EQ(lx_bursts_touched(0x1001, 64, 32), 3U);
  EXPECT_EQ(lx_bursts_touched(UINT64_MAX, 1, 32), 1U);
}

// Four lines in one way, with a latency of 10.
struct L2 : lx_l2 {
  explicit L2(unsigned ports = 0, unsigned misses = 0) : lx_l2{} {
    const lx_l2_config wanted{kCycle, 4 * kLine, 1, 10, ports, misses, lx_find_replacement("lru")};
    lx_l2_init(this, &wanted);
  }
  ~L2() { lx_l2_release(this); }
};

TEST(L2Timing, EachPortLooksUpALineACycle) {
  for (const unsigned ports : {1, 2, 3}) {
    L2 l2(ports);
    for (unsigned n = 0; n < 12; ++n)
      EXPECT_EQ(lx_l2_look_up(&l2, 0, LX_L2_OVERWRITE, 5 * kCycle).ready_at, (5 + n / ports + 10) * kCycle);
    EXPECT_EQ(l2.counts.port_wait_cycles, 12 * (12 / ports - 1) / 2);
    EXPECT_EQ(lx_l2_look_up(&l2, 0, LX_L2_READ, 50 * kCycle).ready_at, 60 * kCycle);
  }
}

TEST(L2Timing, OnlyALineThatIsOverwrittenWholeNeedsNoFetch) {
  L2 l2;
  EXPECT_TRUE(lx_l2_look_up(&l2, 0, LX_L2_READ, 0).fetch);
  EXPECT_TRUE(lx_l2_look_up(&l2, kLine, LX_L2_WRITE, 0).fetch);
  const lx_l2_lookup over_clean = lx_l2_look_up(&l2, 4 * kLine, LX_L2_OVERWRITE, 0);
  EXPECT_FALSE(over_clean.fetch || over_clean.write_back);
  EXPECT_EQ(over_clean.ready_at, 10 * kCycle);
  const lx_l2_lookup over_dirty = lx_l2_look_up(&l2, 8 * kLine, LX_L2_OVERWRITE, 0);
  EXPECT_TRUE(!over_dirty.fetch && over_dirty.write_back);
  EXPECT_EQ(over_dirty.victim, 4 * kLine);
  EXPECT_EQ(over_dirty.ready_at, LX_NEVER) << "its way is not free yet";
  EXPECT_EQ(std::tuple(l2.counts.fetches, l2.counts.overwrites, l2.counts.writebacks), std::tuple(2, 2, 1));
}

TEST(L2Timing, AHitWaitsForItsLineAndAFailedLineIsDropped) {
  L2 l2;
  const lx_l2_lookup good = lx_l2_look_up(&l2, 8, LX_L2_READ, 0),
                     bad = lx_l2_look_up(&l2, kLine, LX_L2_WRITE, 0);
  EXPECT_EQ(lx_l2_look_up(&l2, 0, LX_L2_READ, 0).ready_at, LX_NEVER);
  lx_l2_finish_line(&l2, &good, 70 * kCycle, true);
  lx_l2_finish_line(&l2, &bad, 70 * kCycle, false);
  EXPECT_EQ(lx_l2_look_up(&l2, 0, LX_L2_READ, 20 * kCycle).ready_at, 70 * kCycle);
  EXPECT_EQ(lx_l2_look_up(&l2, 0, LX_L2_READ, 65 * kCycle).ready_at, 75 * kCycle);
  const lx_l2_lookup again = lx_l2_look_up(&l2, kLine, LX_L2_READ, 80 * kCycle);
  EXPECT_TRUE(again.fetch && !again.write_back);
}

TEST(L2Timing, AMissTakesTheEntryThatIsFreeFirst) {
  L2 l2(0, 2);
  const lx_l2_entry first = lx_l2_take_entry(&l2, 0), second = lx_l2_take_entry(&l2, 0);
  EXPECT_EQ(first.start + second.start, 0U);
  EXPECT_FALSE(lx_l2_can_take_entry(&l2));
  lx_l2_free_entry(&l2, first, 90 * kCycle);
  lx_l2_free_entry(&l2, second, 40 * kCycle);
  EXPECT_EQ(lx_l2_take_entry(&l2, 5 * kCycle).start, 40 * kCycle);
  EXPECT_EQ(lx_l2_take_entry(&l2, 95 * kCycle).start, 95 * kCycle);
  EXPECT_EQ(l2.counts.miss_wait_cycles, 35U);
}

// A transfer takes 30.
struct Directory : testing::Test, lx_line_directory {
  Directory() : lx_line_directory{} { lx_line_directory_init(this); }
  ~Directory() override { lx_line_directory_release(this); }

  uint64_t wait_of(unsigned core, lx_claim claim, uint64_t now, uint64_t address = 0x1000) {
    return lx_claim_line(this, address, core, claim, now, 30).ready_at - now;
  }
};

TEST_F(Directory, WritersOfOneLineTakeTurnsAndOthersDoNot) {
  for (unsigned core = 0; core < 8; ++core) {
    EXPECT_EQ(wait_of(core, LX_CLAIM_OWN, 100, 0x1000 + core), 30 * core);
    EXPECT_EQ(wait_of(core, LX_CLAIM_OWN, 100, uint64_t{core + 1} << 23), 0U);
  }
  EXPECT_EQ(wait_of(7, LX_CLAIM_OWN, 1000), 0U);
  EXPECT_TRUE(lx_owned_line(this, 0x103F, 7));
  EXPECT_FALSE(lx_owned_line(this, 0x1000, 6));
}

TEST_F(Directory, ReadersShareOneTransferAndAWriterPaysToBeRidOfThem) {
  wait_of(0, LX_CLAIM_OWN, 0);
  EXPECT_EQ(wait_of(0, LX_CLAIM_SHARE, 50), 0U);
  EXPECT_EQ(wait_of(1, LX_CLAIM_SHARE, 100), 30U);
  EXPECT_EQ(wait_of(2, LX_CLAIM_SHARE, 110), 20U);
  EXPECT_EQ(wait_of(3, LX_CLAIM_SHARE, 200), 0U);
  EXPECT_FALSE(lx_owned_line(this, 0x1000, 0));
  const lx_line_grant upgrade = lx_claim_line(this, 0x1000, 0, LX_CLAIM_OWN, 300, 30);
  EXPECT_TRUE(upgrade.transferred && !upgrade.from_owner);
  EXPECT_EQ(upgrade.ready_at, 330U);
}

TEST_F(Directory, ALoneReaderUpgradesForNothing) {
  wait_of(0, LX_CLAIM_SHARE, 0);
  EXPECT_EQ(wait_of(0, LX_CLAIM_OWN, 100), 0U);
}

TEST_F(Directory, AnEngineTakesALineFromOthersAndKeepsNone) {
  EXPECT_EQ(wait_of(1, LX_CLAIM_WRITE, 0), 0U);
  EXPECT_EQ(wait_of(0, LX_CLAIM_OWN, 100), 0U);
  EXPECT_EQ(wait_of(0, LX_CLAIM_WRITE, 200), 0U);
  EXPECT_EQ(wait_of(1, LX_CLAIM_READ, 300), 30U);
  EXPECT_EQ(wait_of(1, LX_CLAIM_READ, 400), 0U);
  EXPECT_EQ(wait_of(1, LX_CLAIM_WRITE, 500), 30U);
  EXPECT_EQ(wait_of(2, LX_CLAIM_OWN, 600), 0U);
}

}  // namespace
