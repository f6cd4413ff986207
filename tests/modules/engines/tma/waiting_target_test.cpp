// TMA's writes, and their order, on a memory that waits where the SoC's annotates.
#include "tests/modules/cpu/board.hpp"

namespace linxsim::test {
namespace {

CpuConfig checked_core(bool nonblocking, unsigned outstanding) {
  CpuConfig config;
  config.mode = Mode::kCycle;
  config.check = true;
  config.bus.nonblocking = nonblocking;
  config.bus.outstanding = outstanding;
  return config;
}

// The board reaches its engines through protocol checkers, behind which a CPU lets no block pass a write.
void attach_tma_directly(Board& board) {
  for (Board::Core& core : board.cores) core.cpu.attach(core.engines.tma(), EngineRoute::of(LX_LAUNCH_TMA));
}

Behaviour taking_100_ns(bool waits) {
  Behaviour behaviour;
  behaviour.waits = waits;
  behaviour.least_ns = behaviour.most_ns = waits ? 50 : 100;  // it waits twice
  return behaviour;
}

using StoreStream = testing::TestWithParam<std::tuple<bool, unsigned, unsigned>>;

TEST_P(StoreStream, OverlapsTheLinesOfABlock) {
  const auto [waits, outstanding, tiles] = GetParam();
  Board board("board", {checked_core(false, outstanding)}, taking_100_ns(waits));
  attach_tma_directly(board);
  board.load_source(".set TILES, " + std::to_string(tiles) + R"(
    .include "tile.inc"
    reserve elapsed, 8
    function main
        C.BSTART.STD
            li 0x1000000, ->a0
            li 2, ->s0
        tile_load UINT8, 4096, 1, u, a0
    1:  C.BSTART.SYS  # the second round finds its code in the cache
            full_fence
            ssrget SSR_TIME, ->s2
            li TILES, ->s1
    2:  tile_store UINT8, 4096, 1, u#1, a0
        BSTART COND, 2b
            hl.addi a0, 4096, ->a0
            subi s1, 1, ->s1
            setc.ne s1, zero
        C.BSTART.SYS
            full_fence
            ssrget SSR_TIME, ->t
            sub t#1, s2, ->t
            hl.sd.pcr t#1, [elapsed]
        BSTART COND, 1b
            subi s0, 1, ->s0
            setc.ne s0, zero
        ret
            li 0, ->a0
            C.BSTOP)");
  ASSERT_TRUE(board.exits_with(0));
  // Where it waits, each block adds the issue of one window of lines and the way from a response to the next
  // block's permission.
  const uint64_t round_trips = tiles * 64 / outstanding * 100;
  EXPECT_GE(board.word("elapsed"), round_trips);
  EXPECT_LE(board.word("elapsed"), round_trips + 100 + (waits ? tiles * (outstanding + 16) : 0));
}

INSTANTIATE_TEST_SUITE_P(, StoreStream,
                         testing::Combine(testing::Bool(), testing::Values(8U, 16U),
                                          testing::Values(4U, 16U)));

TEST(WaitingTarget, KeepsTheLastOfRowsThatOverlap) {
  Behaviour behaviour;
  behaviour.waits = true;
  behaviour.least_ns = 0;
  behaviour.most_ns = 200;
  Board board("board", {checked_core(false, 16)}, behaviour);
  attach_tma_directly(board);
  board.load_source(R"(
    .include "tile.inc"
    reserve rows, 33 * 8, 64
        .data
    source:
      .set row, 0
      .rept 32
        .quad row, row
        .set row, row + 1
      .endr
    function main
        C.BSTART.STD
            la source, ->a0
            la rows, ->a1
            li 8, ->a2
        tile_load INT64, 2, 32, t, a0
        tile_store INT64, 2, 32, t#1, a1, a2
        ret
            li 0, ->a0
            C.BSTOP)");
  ASSERT_TRUE(board.exits_with(0));
  for (uint64_t row = 0; row < 32; ++row)
    EXPECT_EQ(board.memory.word(board.address_of("rows") + 8 * row), row);
}

using MixedLitmus = testing::TestWithParam<std::tuple<bool, unsigned>>;

// The program fails on an outcome that TSO forbids.
TEST_P(MixedLitmus, ShowsNothingForbidden) {
  const auto [nonblocking, tiles] = GetParam();
  Behaviour behaviour;
  behaviour.waits = true;
  behaviour.least_ns = 0;
  behaviour.most_ns = 25;
  behaviour.seed = tiles;
  Board board("board", std::vector(2, checked_core(nonblocking, 16)), behaviour);
  attach_tma_directly(board);
  const std::string mix = "TILES=" + std::to_string(tiles);
  board.load_firmware("litmus.s", {mix.c_str(), "ITERATIONS=12", "MAX_DELAY=200"});
  EXPECT_TRUE(board.exits_with(0));
  EXPECT_THAT(board.console, testing::HasSubstr("CoRR:"));
}

INSTANTIATE_TEST_SUITE_P(, MixedLitmus,
                         testing::Combine(testing::Bool(), testing::Values(3U, 5U, 6U, 9U, 10U, 12U, 15U)));

}  // namespace
}  // namespace linxsim::test
