// Notices that threads lack cores, judged by the wall clock.
#pragma once

#include <algorithm>
#include <chrono>
#include <utility>

namespace flitloom::detail {

/// A meeting costs a fraction of a microsecond while each thread has a core, and a time slice of
/// the operating system when one has not. With little work between meetings, one thread then does
/// better alone.
class Crowding {
 public:
  using Duration = std::chrono::steady_clock::duration;

  static constexpr unsigned windows_in_an_epoch = 32;

  /// Takes how long an epoch lasted, and how long all threads together simulated in it. Returns for
  /// how long one thread should do all the work. One slow epoch is only a hiccup.
  Duration judge(Duration elapsed, Duration simulating) {
    constexpr auto slow = windows_in_an_epoch * std::chrono::microseconds(4);
    const bool crowded = elapsed > slow && elapsed > 3 * simulating;
    const Duration lost = crowded ? elapsed : Duration();
    const Duration lost_twice = std::min(lost, std::exchange(lost_before_, lost));
    factor_ = lost_twice > Duration() ? std::min(2 * factor_, 32) : 1;
    return std::min<Duration>(factor_ * lost_twice, std::chrono::seconds(2));
  }

 private:
  Duration lost_before_{};
  int factor_ = 1;
};

}  // namespace flitloom::detail
