#include "engines/thread_count_tuner.hpp"

#include <gtest/gtest.h>

namespace flitloom::detail {
namespace {

using namespace std::chrono_literals;
using Duration = ThreadCountTuner::Duration;

/// Two threads on a made-up clock.
struct Host {
  ThreadCountTuner tuner;
  Duration elapsed{};
  Duration simulating{};

  /// The share of ten seconds in which one thread works alone.
  double single_threaded_share(Duration work, Duration meeting) {
    Duration alone{};
    for (const Duration end = elapsed + 10s; elapsed < end;) {
      const bool single_threaded = tuner.single_threaded();
      simulating += single_threaded ? work : work / 2;
      elapsed += single_threaded ? work : work / 2 + meeting;
      alone += single_threaded ? work : 0us;
      tuner.note_window(elapsed, simulating);
    }
    return std::chrono::duration<double>(alone) / 10s;
  }
};

TEST(ThreadCountTuner, ThreadsThatMostlyWorkOrMeetQuicklyAreNeverTried) {
  EXPECT_EQ((Host{{2, 1.1}}.single_threaded_share(100us, 5us)), 0);
  EXPECT_EQ((Host{{2, 1.1}}.single_threaded_share(1us, 3us)), 0);
}

TEST(ThreadCountTuner, TrialsThatFailCostLittle) {
  const double share = Host{{2, 1.1}}.single_threaded_share(20us, 8us);
  EXPECT_GT(share, 0);
  EXPECT_LT(share, 0.01);
}

TEST(ThreadCountTuner, OneThreadTakesOverOnlyPastTheMargin) {
  EXPECT_GT((Host{{2, 1.1}}.single_threaded_share(10us, 20us)), 0.98);
  EXPECT_LT((Host{{2, 3}}.single_threaded_share(10us, 20us)), 0.01);
  EXPECT_GT((Host{{2, 3}}.single_threaded_share(10us, 4ms)), 0.98);
}

TEST(ThreadCountTuner, TheThreadsComeBackWhenTheCoresDo) {
  Host host{{2, 3}};
  EXPECT_GT(host.single_threaded_share(10us, 4ms), 0.98);
  EXPECT_LT(host.single_threaded_share(10us, 1us), 0.06);
}

}  // namespace
}  // namespace flitloom::detail
