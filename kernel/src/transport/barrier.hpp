// A thread barrier that also finds the least of the threads' values.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <flitloom/kernel/detail/bits.hpp>
#include <mutex>
#include <vector>

namespace flitloom::detail {

/// For a thread that polls: it spins, then yields, then naps.
class Backoff {
 public:
  void wait();

 private:
  unsigned tries_ = 0;
};

/// A waiting thread spins, then yields, then sleeps. With more threads than cores it skips the
/// spinning, which would only hold up the thread that it waits for. Otherwise it leaves a core that
/// it shares with that thread, since Linux takes tens of milliseconds to part two that yield to
/// each other.
class Barrier {
 public:
  explicit Barrier(unsigned threads);

  /// Returns once every thread has called it. All that a thread wrote before its call is visible
  /// to every thread afterwards.
  std::uint64_t minimum(unsigned thread, std::uint64_t value);

 private:
  /// Two cache lines, since processors fetch lines in pairs.
  struct alignas(2 * cache_line_bytes) Post {
    /// The rounds this thread has entered. Storing it publishes the value and all earlier writes.
    std::atomic<std::uint64_t> round{0};
    /// By the round's parity, because a thread can be one round ahead of a reader.
    std::array<std::uint64_t, 2> values{};
    std::atomic<int> core{-1};  ///< Where it last ran. This is a hint, and orders nothing.
    std::chrono::steady_clock::time_point next_move{};
  };

  void wait_for(const Post& post, std::uint64_t round, Post& own);
  void move_to_free_core(Post& own) const;

  std::vector<Post> posts_;
  unsigned spins_;
  /// Sequentially consistent with `round`: either an arriving thread sees the sleeper and wakes
  /// it, or the sleeper sees the arrival and stays awake.
  std::atomic<unsigned> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable arrival_;
};

}  // namespace flitloom::detail
