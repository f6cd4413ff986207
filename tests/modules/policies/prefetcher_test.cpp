#include "modules/policies/prefetcher.h"

#include <gtest/gtest.h>

#include <vector>

#include "modules/policies/policies.h"

namespace {

using Lines = std::vector<uint64_t>;

class Stride : public testing::Test {
 protected:
  Stride() { lx_prefetcher_init(&prefetcher_, lx_find_prefetcher("stride"), &params_); }
  ~Stride() override { lx_prefetcher_release(&prefetcher_); }

  // What the last of these loads asks for.
  Lines after(const std::vector<uint64_t>& addresses, uint64_t pc = 0x100, bool hit = false) {
    Lines lines;
    for (const uint64_t address : addresses) {
      lines.resize(LX_MAX_PREFETCHES);
      lines.resize(lx_prefetcher_observe(&prefetcher_, pc, address, hit, lines.data()));
    }
    return lines;
  }

 private:
  lx_params params_{};
  lx_prefetcher prefetcher_{};
};

TEST_F(Stride, StartsOnceAStrideHasRepeated) {
  EXPECT_EQ(after({0x1008, 0x1108}), Lines{});
  EXPECT_EQ(after({0x1208}), (Lines{0x1300, 0x1400, 0x1500, 0x1600}));
}

TEST_F(Stride, ShortStridesAskForWholeLinesOnceALine) {
  EXPECT_EQ(after({0x1020, 0x1028, 0x1030, 0x1038}, 0x100, true), Lines{});
  EXPECT_EQ(after({0x1040}, 0x100, true), (Lines{0x1080, 0x10C0, 0x1100, 0x1140}));
}

TEST_F(Stride, StaysWithinThePageInBothDirections) {
  EXPECT_EQ(after({0x1EC0, 0x1F00, 0x1F40}), (Lines{0x1F80, 0x1FC0}));
  EXPECT_EQ(after({0x2050, 0x2048, 0x2040}, 0x104), Lines{0x2000});
  EXPECT_EQ(after({0x1000, 0x2000, 0x3000}, 0x108), Lines{});
}

TEST_F(Stride, KeepsLoadsApart) {
  for (const uint64_t step : {0, 1}) {
    after({0x1000 + 0x400 * step}, 0x100);
    after({0x5C00 - 0x400 * step}, 0x102);
  }
  EXPECT_EQ(after({0x1800}, 0x100), Lines{0x1C00});
  EXPECT_EQ(after({0x5400}, 0x102), Lines{0x5000});
}

TEST_F(Stride, OutlastsOneStrayStepButNotIrregularOnes) {
  EXPECT_EQ(after({0x1000, 0x1400, 0x1800, 0x1C00, 0x8800}), Lines{0x8C00});
  for (const uint64_t address : {0x8100, 0x8300, 0x8040, 0x8700}) EXPECT_EQ(after({address}), Lines{});
}

}  // namespace
