// Breakpoints and commit observers, with no kernel and no core.
#include <gtest/gtest.h>

#include <string>

#include "modules/cpu/debug/breakpoints.hpp"
#include "modules/cpu/debug/commit_observers.hpp"

namespace linxsim {
namespace {

lx_commit instruction() {
  lx_commit commit{};
  commit.counted = true;
  return commit;
}

lx_commit access(bool is_store, uint64_t address, uint8_t size) {
  lx_commit commit = instruction();
  commit.effect_count = 1;
  commit.effects[0].is_store = is_store;
  commit.effects[0].address = address;
  commit.effects[0].size = size;
  return commit;
}

TEST(Breakpoints, ABreakpointIsDueOnlyAtItsAddress) {
  Breakpoints points(1);
  EXPECT_TRUE(points.empty());
  points.set_breakpoints({0x1004});
  EXPECT_FALSE(points.empty());
  EXPECT_EQ(points.after_commit(0, instruction(), 0x1004), Halt::kBreakpoint);
  EXPECT_EQ(points.after_commit(0, instruction(), 0x1006), Halt::kNone);
}

TEST(Breakpoints, AWatchpointSeesItsKindOfAccessToItsBytes) {
  Breakpoints points(1);
  points.set_watchpoints({{0x2004, 4, false, true}});
  EXPECT_EQ(points.after_commit(0, access(false, 0x2004, 4), 0), Halt::kNone);
  EXPECT_EQ(points.after_commit(0, access(true, 0x2000, 4), 0), Halt::kNone);
  EXPECT_EQ(points.after_commit(0, access(true, 0x2008, 4), 0), Halt::kNone);
  EXPECT_EQ(points.after_commit(0, access(true, 0x2000, 8), 0), Halt::kWatchpoint);
  EXPECT_EQ(points.watchpoint_address(), 0x2004);
}

TEST(Breakpoints, AWatchpointStaysDueForItsThreadUntilItIsTakenOrRemoved) {
  Breakpoints points(2);
  points.set_breakpoints({0x1000});
  points.set_watchpoints({{0x2000, 8, true, true}});
  points.after_commit(1, access(false, 0x2002, 1), 0);
  EXPECT_EQ(points.after_commit(0, instruction(), 0), Halt::kNone);
  EXPECT_EQ(points.after_commit(1, instruction(), 0x1000), Halt::kWatchpoint);
  points.taken(1);
  EXPECT_EQ(points.after_commit(1, instruction(), 0), Halt::kNone);
  points.after_commit(1, access(true, 0x2002, 1), 0);
  points.set_watchpoints({});
  EXPECT_EQ(points.after_commit(1, instruction(), 0), Halt::kNone);
}

TEST(Breakpoints, AStepEndsWithAWholeInstructionOrATrapOfItsThread) {
  Breakpoints points(2);
  points.step(1);
  EXPECT_EQ(points.after_commit(0, instruction(), 0), Halt::kNone);
  EXPECT_EQ(points.after_commit(1, lx_commit{}, 0), Halt::kNone);
  EXPECT_EQ(points.after_commit(1, instruction(), 0), Halt::kInstructionLimit);
  points.cancel_steps();
  EXPECT_TRUE(points.empty());
  lx_commit trap{};
  trap.trapped = true;
  points.step(0);
  EXPECT_EQ(points.after_commit(0, trap, 0), Halt::kInstructionLimit);
}

TEST(CommitObservers, OneMayRemoveItselfAndTheOthersStillSeeTheStep) {
  CommitObservers observers;
  std::string seen;
  int first = 0;
  first = observers.add([&](unsigned, uint64_t, const lx_commit&) {
    observers.remove(first);
    seen += 'a';
  });
  const int second = observers.add([&](unsigned thread, uint64_t cycle, const lx_commit&) {
    seen += std::to_string(thread) + "@" + std::to_string(cycle) + " ";
  });
  EXPECT_TRUE(observers.notify(1, 20, instruction()));
  EXPECT_FALSE(observers.notify(0, 21, instruction()));
  EXPECT_EQ(seen, "a1@20 0@21 ");
  observers.remove(second);
  EXPECT_TRUE(observers.empty());
}

}  // namespace
}  // namespace linxsim
