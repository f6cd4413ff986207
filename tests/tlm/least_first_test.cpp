#include "tlm/least_first.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace linxsim::test {
namespace {

TEST(LeastFirst, AgreesWithASortedSetHoweverLateItemsAre) {
  std::mt19937 random(1);
  for (const unsigned spread : {1U, 4U, 1000U}) {
    LeastFirst<unsigned> queue;
    std::multiset<unsigned> expected;
    for (unsigned step = 0; step < 20000; ++step) {
      if (expected.empty() || random() % 2 == 0) {
        queue.push(*expected.insert(step / 4 + static_cast<unsigned>(random() % spread)));
      } else {
        ASSERT_EQ(queue.top(), *expected.begin());
        queue.pop();
        expected.erase(expected.begin());
      }
      ASSERT_EQ(queue.size(), expected.size());
    }
  }
}

}  // namespace
}  // namespace linxsim::test
