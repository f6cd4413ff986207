// The predictors, driven as the front end drives them.
#include "modules/policies/predictor.h"

#include <gtest/gtest.h>

#include <functional>
#include <random>
#include <string>

#include "modules/policies/policies.h"

namespace {

constexpr uint64_t kBlock = 0x1000, kBlockBytes = 8;

class Predictor {
 public:
  explicit Predictor(const std::string& name, uint32_t counters = 4096) {
    lx_params params{};
    params.branch.counters = counters;
    params.branch.history_bits = 8;
    params.branch.btb_entries = 256;
    params.branch.return_stack_entries = 4;
    params.icache.bundle_bytes = 16;
    lx_predictor_init(&unit, lx_find_predictor(name.c_str()), &params);
  }
  Predictor(const Predictor&) = delete;
  ~Predictor() { lx_predictor_release(&unit); }

  lx_exit_prediction predict(lx_exit_kind kind, uint64_t pc, uint64_t target = 0) {
    lx_exit_prediction exit{};
    exit.block_pc = pc;
    exit.return_address = pc + kBlockBytes;
    exit.last_byte = pc + kBlockBytes - 1;
    exit.kind = kind;
    lx_predict(&unit, &exit, target, pc + kBlockBytes);
    return exit;
  }

  // Predicts a block and retires it. If the guess was wrong, fetch first runs on down the wrong path.
  bool mispredicts(lx_exit_kind kind, uint64_t pc, uint64_t target, bool taken = true) {
    const lx_exit_prediction exit = predict(kind, pc, lx_exit_is_indirect(kind) ? 0 : target);
    const uint64_t next = taken ? target : pc + kBlockBytes;
    const bool wrong = exit.next != next;
    if (wrong) predict(LX_EXIT_COND, 0x7000, 0x6000);
    lx_predictor_train(&unit, &exit, taken, next);
    if (wrong) lx_predictor_rewind(&unit);
    return wrong;
  }

  // Of `turns` exits of one backward block.
  int misses(int turns, const std::function<bool(int)>& taken) {
    int count = 0;
    for (int turn = 0; turn < turns; ++turn) count += mispredicts(LX_EXIT_COND, kBlock, kBlock, taken(turn));
    return count;
  }

  uint64_t after(uint64_t bundle) { return lx_predict_next_bundle(&unit, bundle); }

  lx_predictor unit{};
};

std::function<bool(int)> loop_of(int trips) {
  return [trips](int turn) { return turn % trips != trips - 1; };
}

TEST(Predictors, AllStartFromTheStaticRule) {
  for (const char* name : {"static", "gshare", "tage"}) {
    Predictor predictor(name);
    EXPECT_EQ(predictor.predict(LX_EXIT_COND, kBlock, 0x800).next, 0x800) << name;
    EXPECT_EQ(predictor.predict(LX_EXIT_COND, kBlock, 0x2000).next, kBlock + kBlockBytes) << name;
    EXPECT_EQ(predictor.predict(LX_EXIT_DIRECT, kBlock, 0x2000).next, 0x2000) << name;
    EXPECT_EQ(predictor.predict(LX_EXIT_FALL, kBlock).next, kBlock + kBlockBytes) << name;
    EXPECT_EQ(predictor.predict(LX_EXIT_IND, kBlock).next, LX_NO_PREDICTION) << name;
    EXPECT_EQ(predictor.after(kBlock), LX_NO_PREDICTION) << name;
  }
}

TEST(Predictors, StaticLearnsNothing) {
  Predictor predictor("static");
  EXPECT_FALSE(lx_predictor_learns(&predictor.unit));
  EXPECT_EQ(predictor.misses(50, [](int) { return false; }), 50);
}

class Dynamic : public testing::TestWithParam<std::string> {
 protected:
  Predictor predictor{GetParam()};
};
INSTANTIATE_TEST_SUITE_P(Predictors, Dynamic, testing::Values("gshare", "tage"),
                         [](const auto& each) { return each.param; });

TEST_P(Dynamic, LearnsAShortLoopAndForgetsIt) {
  predictor.misses(100 * 5, loop_of(5));
  EXPECT_EQ(predictor.misses(10 * 5, loop_of(5)), 0);
  lx_predictor_forget(&predictor.unit);
  EXPECT_EQ(predictor.misses(5, loop_of(5)), 1);
}

TEST_P(Dynamic, RemembersTheLastIndirectTarget) {
  EXPECT_TRUE(predictor.mispredicts(LX_EXIT_IND, kBlock, 0x4000));
  EXPECT_FALSE(predictor.mispredicts(LX_EXIT_IND, kBlock, 0x4000));
  EXPECT_TRUE(predictor.mispredicts(LX_EXIT_IND, kBlock, 0x5000));
  EXPECT_EQ(predictor.predict(LX_EXIT_IND, kBlock).next, 0x5000);
  EXPECT_EQ(predictor.predict(LX_EXIT_IND, kBlock + 2 * 256).next, LX_NO_PREDICTION)
      << "same entry, other tag";
}

TEST_P(Dynamic, AFlushUndoesCallsThatItDoesNotKeep) {
  predictor.mispredicts(LX_EXIT_CALL, 0x100, 0x200);
  const lx_exit_prediction kept = predictor.predict(LX_EXIT_CALL, 0x200, 0x300);
  predictor.predict(LX_EXIT_CALL, 0x300, 0x400);
  lx_predictor_rewind(&predictor.unit);
  lx_predictor_replay(&predictor.unit, &kept, true);
  EXPECT_EQ(predictor.predict(LX_EXIT_RET, 0x300).next, 0x200 + kBlockBytes);
  EXPECT_EQ(predictor.predict(LX_EXIT_RET, 0x208).next, 0x100 + kBlockBytes);
}

TEST_P(Dynamic, AFlushRebuildsTheHistoryFromTheKeptExits) {
  predictor.misses(100 * 3, loop_of(3));
  const lx_exit_prediction kept = predictor.predict(LX_EXIT_COND, kBlock, kBlock);
  predictor.predict(LX_EXIT_COND, 0x7000, 0x8000);
  lx_predictor_rewind(&predictor.unit);
  lx_predictor_replay(&predictor.unit, &kept, true);
  for (const bool taken : {true, false, true, true, false}) {
    EXPECT_EQ(predictor.predict(LX_EXIT_COND, kBlock, kBlock).taken, taken);
  }
}

// The last turn differs from the one before it only in the outcome that lies `trips` - 1 exits back.
TEST(Tage, LearnsLoopsThatAreLongerThanTheHistoryOfGshare) {
  for (const int trips : {12, 30, 60, 120}) {
    Predictor gshare("gshare"), tage("tage");
    gshare.misses(100 * trips, loop_of(trips));
    tage.misses(100 * trips, loop_of(trips));
    EXPECT_EQ(gshare.misses(20 * trips, loop_of(trips)), 20) << trips;
    EXPECT_EQ(tage.misses(20 * trips, loop_of(trips)), 0) << trips;
  }
}

TEST(Tage, CannotSeeBeyondItsLongestHistory) {
  Predictor tage("tage");
  tage.misses(50 * 200, loop_of(200));
  EXPECT_GE(tage.misses(20 * 200, loop_of(200)), 20);
}

TEST(Tage, LearnsARandomPatternThatRepeats) {
  std::mt19937 dice(1);
  std::vector<bool> pattern(300);
  for (auto&& outcome : pattern) outcome = dice() & 1;
  const auto taken = [&](int turn) -> bool { return pattern[turn % 300]; };
  Predictor tage("tage");
  tage.misses(100 * 300, taken);
  EXPECT_EQ(tage.misses(300, taken), 0);
}

// With 16 entries a table, the earlier loops leave useful entries behind, which must make way.
TEST(Tage, SmallTablesAdaptToANewPattern) {
  Predictor tage("tage", 64);
  for (int trips = 3; trips <= 14; ++trips) {
    tage.misses(200 * trips, loop_of(trips));
    EXPECT_EQ(tage.misses(10 * trips, loop_of(trips)), 0) << trips;
  }
}

TEST(Tage, WorksWithOneCounter) {
  Predictor tage("tage", 1);
  tage.misses(300, loop_of(7));
  tage.misses(300, [](int) { return false; });
  EXPECT_EQ(tage.misses(10, [](int) { return false; }), 0);
}

TEST(NextBundle, FollowsAJumpThatRetiredTwice) {
  Predictor tage("tage");
  tage.mispredicts(LX_EXIT_DIRECT, 0x100C, 0x2046);  // its last byte is 0x1013
  EXPECT_EQ(tage.after(0x1010), LX_NO_PREDICTION);
  tage.mispredicts(LX_EXIT_DIRECT, 0x100C, 0x2046);
  EXPECT_EQ(tage.after(0x1010), 0x2040);
  EXPECT_EQ(tage.after(0x1000), LX_NO_PREDICTION);
  EXPECT_EQ(tage.after(0x1010 + 256 * 16), LX_NO_PREDICTION) << "same entry, other tag";
  lx_predictor_forget(&tage.unit);
  EXPECT_EQ(tage.after(0x1010), LX_NO_PREDICTION);
}

TEST(NextBundle, GivesUpOnABundleThatThePathRunsThrough) {
  Predictor tage("tage");
  tage.misses(5, loop_of(5));
  EXPECT_EQ(tage.after(kBlock), kBlock) << "the path has not left the bundle yet";
  tage.mispredicts(LX_EXIT_FALL, kBlock + 16, 0, false);
  EXPECT_EQ(tage.after(kBlock), LX_NO_PREDICTION);
}

}  // namespace
