#include "engines/solo_tuner.hpp"

#include <gtest/gtest.h>

namespace flitloom::detail {
namespace {

using namespace std::chrono_literals;
using Duration = SoloTuner::Duration;

/// Two threads on a made-up clock.
struct Host {
  SoloTuner tuner;
  Duration elapsed{};
  Duration simulating{};

  /// The share of ten seconds in which one thread works alone.
  double solo_share(Duration work, Duration meeting) {
    Duration alone{};
    for (const Duration end = elapsed + 10s; elapsed < end;) {
      const bool solo = tuner.solo();
      simulating += solo ? work : work / 2;
      elapsed += solo ? work : work / 2 + meeting;
      alone += solo ? work : 0us;
      tuner.note_window(elapsed, simulating);
    }
    return std::chrono::duration<double>(alone) / 10s;
  }
};

TEST(SoloTuner, ThreadsThatMostlyWorkOrMeetQuicklyAreNeverTried) {
  EXPECT_EQ((Host{{2, 1.1}}.solo_share(100us, 5us)), 0);
  EXPECT_EQ((Host{{2, 1.1}}.solo_share(1us, 3us)), 0);
}

TEST(SoloTuner, TrialsThatFailCostLittle) {
  const double share = Host{{2, 1.1}}.solo_share(20us, 8us);
  EXPECT_GT(share, 0);
  EXPECT_LT(share, 0.01);
}

TEST(SoloTuner, OneThreadTakesOverOnlyPastTheMargin) {
  EXPECT_GT((Host{{2, 1.1}}.solo_share(10us, 20us)), 0.98);
  EXPECT_LT((Host{{2, 3}}.solo_share(10us, 20us)), 0.01);
  EXPECT_GT((Host{{2, 3}}.solo_share(10us, 4ms)), 0.98);
}

TEST(SoloTuner, TheThreadsComeBackWhenTheCoresDo) {
  Host host{{2, 3}};
  EXPECT_GT(host.solo_share(10us, 4ms), 0.98);
  EXPECT_LT(host.solo_share(10us, 1us), 0.06);
}

}  // namespace
}  // namespace flitloom::detail
