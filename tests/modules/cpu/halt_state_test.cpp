#include "modules/cpu/run/halt_state.hpp"

#include <gtest/gtest.h>

namespace linxsim {
namespace {

TEST(HaltState, TheFirstOfEqualReasonsStands) {
  HaltState state;
  EXPECT_TRUE(state.request(Halt::kBreakpoint, 1));
  EXPECT_TRUE(state.request(Halt::kRequested, 0));
  EXPECT_EQ(state.halted(), Halt::kNone);
  state.enter();
  EXPECT_EQ(state.halted(), Halt::kBreakpoint);
  EXPECT_EQ(state.thread(), 1);
  EXPECT_EQ(state.pending(), Halt::kNone);
}

TEST(HaltState, AWatchpointReplacesAllButAnErrorAndTheFirstErrorStands) {
  HaltState state;
  state.request(Halt::kInstructionLimit, 0);
  state.request(Halt::kWatchpoint, 1);
  EXPECT_EQ(state.pending(), Halt::kWatchpoint);
  EXPECT_FALSE(state.has_error());
  state.request(Halt::kUnhandledTrap, 2);
  state.request(Halt::kWatchpoint, 3);
  state.request(Halt::kBusError, 3);
  EXPECT_EQ(state.pending(), Halt::kUnhandledTrap);
  EXPECT_EQ(state.thread(), 2);
  EXPECT_TRUE(state.has_error());
}

TEST(HaltState, AHaltedCpuTakesNoRequest) {
  HaltState state;
  state.request(Halt::kRequested, 0);
  state.enter();
  EXPECT_FALSE(state.request(Halt::kDeadlock, 1));
  EXPECT_EQ(state.pending(), Halt::kNone);
}

TEST(HaltState, ResumeWithdrawsAPendingHaltButNoErrorOfARunningCore) {
  HaltState state;
  state.request(Halt::kRequested, 0);
  state.resume(true);
  EXPECT_EQ(state.pending(), Halt::kNone);
  state.request(Halt::kMismatch, 0);
  state.resume(true);
  EXPECT_EQ(state.pending(), Halt::kMismatch);
  state.resume(false);
  EXPECT_EQ(state.pending(), Halt::kNone);
}

TEST(HaltState, AHaltRightAfterResumeIsKeptAndTheOldReportIsNot) {
  HaltState state;
  state.set_report("trap with no handler");
  state.request(Halt::kUnhandledTrap, 0);
  state.enter();
  state.resume(false);
  state.request(Halt::kRequested, 0);
  state.leave();
  EXPECT_EQ(state.pending(), Halt::kRequested);
  EXPECT_EQ(state.report(), "");
}

}  // namespace
}  // namespace linxsim
