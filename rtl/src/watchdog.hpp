// Notices RTL that never returns from a clock edge.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <flitloom/kernel/detail/bits.hpp>
#include <iostream>
#include <thread>
#include <utility>

namespace flitloom::detail {

/// An endless loop in the RTL cannot be unwound, so this ends the process with a report.
class Watchdog {
 public:
  struct alignas(cache_line_bytes) Watch {
    std::string name;
    std::atomic<std::uint64_t> edges{0};  // Twice their number, plus 1 within one. Orders nothing.
    std::uint64_t seen = 0;
    unsigned stuck_seconds = 0;
  };

  /// Marks the time in which the RTL runs.
  class Step {
   public:
    explicit Step(Watch& watch) : watch_(watch) { count(); }
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;
    ~Step() { count(); }

   private:
    void count() {
      watch_.edges.store(watch_.edges.load(std::memory_order_relaxed) + 1,
                         std::memory_order_relaxed);
    }

    Watch& watch_;
  };

  Watch& add(std::string name) {
    const std::lock_guard lock(mutex_);
    watches_.emplace_back().name = std::move(name);
    return watches_.back();
  }

 private:
  void patrol(const std::stop_token& stop) {
    constexpr unsigned patience_seconds = 5;
    constexpr int failed_check = 3;
    std::condition_variable_any sleeper;
    std::unique_lock lock(mutex_);
    while (!sleeper.wait_for(lock, stop, std::chrono::seconds(1),
                             [&] { return stop.stop_requested(); })) {
      for (Watch& watch : watches_) {
        const std::uint64_t edges = watch.edges.load(std::memory_order_relaxed);
        const bool stuck = std::exchange(watch.seen, edges) == edges && edges % 2 == 1;
        watch.stuck_seconds = stuck ? watch.stuck_seconds + 1 : 0;
        if (watch.stuck_seconds == patience_seconds) {
          std::cerr << "flitloom: the RTL of " << watch.name << " hangs: clock edge " << edges / 2
                    << " has not ended after " << patience_seconds << " seconds\n";
          std::_Exit(failed_check);
        }
      }
    }
  }

  std::mutex mutex_;
  std::deque<Watch> watches_;
  std::jthread thread_{[this](const std::stop_token& stop) { patrol(stop); }};
};

}  // namespace flitloom::detail
