// Whether one thread does better alone than all together, judged by the wall clock.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace flitloom::detail {

/// A meeting costs a fraction of a microsecond between close cores, several between distant ones,
/// and a time slice of the operating system when a thread has no core. So stints of the better way
/// alternate with short trials of the other, and double for as long as the verdict stands.
class ThreadCountTuner {
 public:
  using Duration = std::chrono::steady_clock::duration;

  /// One thread works alone if that is `margin` times as fast.
  ThreadCountTuner(unsigned threads, double margin) : threads_(threads), margin_(margin) {}

  [[nodiscard]] bool single_threaded() const { return prefers_single_threaded_ != in_trial_; }

  /// Takes the first thread's totals after each window, which went the way of single_threaded().
  void note_window(Duration elapsed, Duration simulating) {
    ++windows_;
    if (elapsed - start_ < (in_trial_ ? trial : stint_)) {
      return;
    }
    const Seconds span = elapsed - start_;
    const Seconds pace = span / static_cast<double>(windows_);
    if (in_trial_) {
      const bool verdict =
          prefers_single_threaded_ ? margin_ * pace_ < pace : margin_ * pace < pace_;
      stint_ = verdict == prefers_single_threaded_ ? std::min(2 * stint_, longest_stint)
                                                   : shortest_stint;
      prefers_single_threaded_ = verdict;
      in_trial_ = false;
    } else {
      // Alone, the others' shares cost as much as its own, less their misses in the cache.
      const Seconds hope = (simulating - simulating_at_start_) * threads_ / 1.5;
      in_trial_ = prefers_single_threaded_ || (pace > quick_window && margin_ * hope < span);
      pace_ = pace;
    }
    start_ = elapsed;
    simulating_at_start_ = simulating;
    windows_ = 0;
  }

 private:
  using Seconds = std::chrono::duration<double>;

  static constexpr Duration quick_window = std::chrono::microseconds(4);
  static constexpr Duration trial = std::chrono::milliseconds(1);
  static constexpr Duration shortest_stint = std::chrono::milliseconds(8);
  static constexpr Duration longest_stint = std::chrono::milliseconds(512);

  unsigned threads_;
  double margin_;
  bool prefers_single_threaded_ = false;
  bool in_trial_ = false;
  Duration stint_ = shortest_stint;
  Seconds pace_{};  // Of a window in the last stint.
  Duration start_{};
  Duration simulating_at_start_{};
  std::uint64_t windows_ = 0;
};

}  // namespace flitloom::detail
