// The threads' boot state, and the time that fast mode charges them. The kernel never runs.
#include "modules/cpu/threads.hpp"

#include <gtest/gtest.h>

#include "modules/cpu/run/time_slice.hpp"

namespace linxsim {
namespace {

CpuConfig two_threads() {
  CpuConfig config;
  config.core.threads = 2;
  config.core_id = 3;
  config.reset_pc = 0x4000;
  return config;
}

TEST(Threads, HartsAreNumberedAcrossCoresAndStartAtTheResetPc) {
  Threads threads(two_threads());
  EXPECT_EQ(threads.mask(), 0b11);
  EXPECT_EQ(threads[0].hart->id, 6);
  EXPECT_EQ(threads[1].hart->id, 7);
  EXPECT_EQ(threads[1].hart->pc, 0x4000);
  EXPECT_THROW(threads.boot(2, 0, {}), std::out_of_range);
}

TEST(Threads, AResetRestoresTheBootStateAndKeepsTheInstructionCount) {
  Threads threads(two_threads());
  threads.boot(1, 0x8000, {11, 22});
  lx_hart& hart = *threads[1].hart;
  hart.pc = hart.slots[1] = hart.slots[2] = 99;
  hart.instructions = 5;
  threads[0].hart->instructions = 2;
  threads.reset(1);
  EXPECT_EQ(hart.pc, 0x8000);
  EXPECT_EQ(hart.slots[0], 0);
  EXPECT_EQ(hart.slots[1], 22);
  EXPECT_EQ(hart.slots[2], 0);
  EXPECT_EQ(threads.instructions(), 7);
}

TEST(Threads, TheyAreIdleOnlyWhenAllWait) {
  Threads threads(two_threads());
  threads[0].hart->run_state = LX_HART_WAITING;
  EXPECT_FALSE(threads.idle());
  threads[1].hart->run_state = LX_HART_WAITING;
  EXPECT_TRUE(threads.idle());
}

TEST(TimeSlice, EachInstructionTakesOnePeriodWhetherOrNotItIsChargedYet) {
  const sc_core::sc_time period(2, sc_core::SC_NS);
  Threads threads(two_threads());
  GuestClock clock(period);
  TimeSlice slice(clock);
  clock.resume();
  threads[0].hart->instructions = 100;
  slice.begin(threads[0]);
  threads[0].hart->instructions += 10;
  EXPECT_EQ(slice.time_ns(), 20);
  EXPECT_EQ(clock.offset, sc_core::SC_ZERO_TIME);
  slice.charge();
  EXPECT_EQ(slice.time_ns(), 20);
  threads[0].hart->instructions += 5;
  slice.end();
  EXPECT_EQ(clock.offset, 15 * period);
  threads[0].hart->instructions += 7;  // as the pipeline would retire them
  EXPECT_EQ(slice.cycles(), 15);
}

}  // namespace
}  // namespace linxsim
