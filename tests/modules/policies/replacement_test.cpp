// The tag array under each replacement policy.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <list>
#include <random>
#include <set>
#include <vector>

#include "modules/policies/policies.h"
#include "tlm/cache_tags.h"

namespace {

constexpr uint64_t kLine = 64;

struct Cache : lx_cache_tags {
  Cache(const lx_replacement_policy* replacement, unsigned sets, unsigned way_count) : lx_cache_tags{} {
    lx_cache_tags_init(this, kLine * sets * way_count, way_count, kLine, replacement);
  }
  Cache(const Cache&) = delete;
  ~Cache() { lx_cache_tags_release(this); }

  // Uses the lines in turn, and returns those that this evicted.
  std::vector<uint64_t> use(const std::vector<uint64_t>& lines) {
    std::vector<uint64_t> evicted;
    for (const uint64_t line : lines) {
      if (lx_cache_tags_lookup(this, line * kLine)) continue;
      const lx_cache_access access = lx_cache_tags_fill(this, line * kLine);
      if (access.evicted) evicted.push_back(access.evicted_address / kLine);
    }
    return evicted;
  }
};

using Lines = std::vector<uint64_t>;

TEST(Replacement, LruAgreesWithAListInOrderOfUse) {
  Cache cache(lx_find_replacement("lru"), 2, 4);
  std::array<std::list<uint64_t>, 2> sets;
  std::mt19937 dice(1);
  for (int step = 0; step < 20000; ++step) {
    const uint64_t line = dice() % 14;
    std::list<uint64_t>& set = sets[line % 2];
    ASSERT_EQ(lx_cache_tags_contains(&cache, line * kLine), std::count(set.begin(), set.end(), line) == 1);
    set.remove(line);
    if (dice() % 8 == 0) {
      lx_cache_tags_invalidate(&cache, line * kLine + 5, 1);
      continue;
    }
    set.push_front(line);
    ASSERT_EQ(cache.use({line}), set.size() > 4 ? Lines{set.back()} : Lines{}) << step;
    if (set.size() > 4) set.pop_back();
  }
}

// After 0 1 2 3 0 the root points away from 0's half, so 2 goes although 1 is older.
TEST(Replacement, PlruFollowsItsTree) {
  Cache cache(lx_find_replacement("plru"), 1, 4);
  EXPECT_EQ(cache.use({0, 1, 2, 3, 0, 4, 5, 6, 7}), (Lines{2, 1, 3, 0}));
}

TEST(Replacement, PlruReachesAllOfThirtyTwoWays) {
  Cache cache(lx_find_replacement("plru"), 1, 32);
  std::set<uint64_t> evicted;
  for (uint64_t line = 0; line < 64; ++line) {
    for (const uint64_t victim : cache.use({line})) evicted.insert(victim);
  }
  EXPECT_EQ(evicted.size(), 32);
  EXPECT_EQ(*evicted.rbegin(), 31);
}

TEST(Replacement, RandomIsEvenAndRepeatable) {
  Cache first(lx_find_replacement("random"), 1, 4), second(lx_find_replacement("random"), 1, 4);
  std::array<int, 4> fills{};
  for (uint64_t line = 0; line < 4000; ++line) {
    const size_t slot = lx_cache_tags_fill(&first, line * kLine).slot;
    ASSERT_EQ(lx_cache_tags_fill(&second, line * kLine).slot, slot);
    ++fills.at(slot);
  }
  for (const int count : fills) EXPECT_NEAR(count, 1000, 110);  // four standard deviations
}

TEST(Replacement, SkippingRepeatedHitsChangesNoPolicysChoice) {
  for (const auto* const* policy = lx_replacements; *policy; ++policy) {
    lx_replacement_policy told_of_all = **policy;
    told_of_all.ignores_repeated_hits = false;
    for (const unsigned ways : {1U, 2U, 8U}) {
      Cache quick(*policy, 2, ways), slow(&told_of_all, 2, ways);
      std::mt19937 dice(ways);
      Lines lines{0};
      while (lines.size() < 5000) lines.push_back(dice() % 2 ? lines.back() : dice() % (3UL * ways));
      EXPECT_EQ(quick.use(lines), slow.use(lines)) << (*policy)->name;
    }
  }
}

TEST(CacheTags, InvalidationCoversItsSpanAndFreesTheWay) {
  for (const auto* const* policy = lx_replacements; *policy; ++policy) {
    Cache cache(*policy, 1, 4);
    cache.use({0, 1, 2, 3, 2, 2});
    lx_cache_tags_invalidate(&cache, 2 * kLine - 1, 2);
    EXPECT_FALSE(lx_cache_tags_lookup(&cache, 2 * kLine));
    EXPECT_EQ(cache.use({0, 3, 8, 9, 9}), Lines{}) << (*policy)->name;
    lx_cache_tags_invalidate(&cache, 0, UINT64_MAX);
    for (const uint64_t line : {9, 8, 3, 0}) EXPECT_FALSE(lx_cache_tags_lookup(&cache, line * kLine));
  }
}

}  // namespace
