#include "engines/crowding.hpp"

#include <gtest/gtest.h>

namespace flitloom::detail {
namespace {

using namespace std::chrono_literals;

TEST(Crowding, ThreadsThatMostlyWorkOrMeetQuicklyStayTogether) {
  Crowding crowding;
  for (int epoch = 0; epoch < 5; ++epoch) {
    EXPECT_EQ(crowding.judge(10ms, 4ms), 0ms);
  }
  for (int epoch = 0; epoch < 5; ++epoch) {
    EXPECT_EQ(crowding.judge(100us, 1us), 0ms);
  }
}

TEST(Crowding, OneSlowEpochIsAHiccup) {
  Crowding crowding;
  for (int time = 0; time < 3; ++time) {
    EXPECT_EQ(crowding.judge(50ms, 1ms), 0ms);
    EXPECT_EQ(crowding.judge(1ms, 1ms), 0ms);
  }
}

TEST(Crowding, TheTimeAloneGrowsWhileTheCrowdLastsUpToALimit) {
  Crowding crowding;
  for (const auto expected : {0ms, 20ms, 40ms, 80ms, 160ms, 320ms, 320ms}) {
    EXPECT_EQ(crowding.judge(10ms, 1ms), expected);
  }
  EXPECT_EQ(crowding.judge(1s, 1ms), 320ms);
  EXPECT_EQ(crowding.judge(1s, 1ms), 2s);
  EXPECT_EQ(crowding.judge(1ms, 1ms), 0ms);
}

}  // namespace
}  // namespace flitloom::detail
