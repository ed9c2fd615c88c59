// Runs a simulation in slices short enough to keep a watcher informed.
#pragma once

#include <algorithm>
#include <chrono>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/platforms/progress.hpp>

namespace flitloom::detail {

/// Slices follow the wall clock, which is harmless: where a run pauses changes no result.
class Pacer {
 public:
  Pacer(Simulation& simulation, ProgressWatcher watcher)
      : simulation_(simulation), watcher_(std::move(watcher)) {}

  void expect(Tick total) { total_ = total; }

  /// False if the watcher stopped the run first.
  bool run_until(Tick end) {
    constexpr std::chrono::milliseconds aim{20};
    while (simulation_.now() < end) {
      if (!all_agree(!watcher_ || watcher_(simulation_.now(), std::max(total_, end)))) {
        return false;
      }
      const Tick ticks = std::min(slice_ticks_, end - simulation_.now());
      const auto start = std::chrono::steady_clock::now();
      simulation_.run_until(simulation_.now() + ticks);
      const bool quick = all_agree(std::chrono::steady_clock::now() - start < aim);
      slice_ticks_ = quick ? std::max(slice_ticks_, 2 * ticks) : (ticks + 1) / 2;
    }
    return true;
  }

 private:
  [[nodiscard]] bool all_agree(bool own) const {
    return std::ranges::min(simulation_.ranks().gather(own ? 1 : 0)) == 1;
  }

  Simulation& simulation_;
  ProgressWatcher watcher_;
  Tick total_ = 0;
  Tick slice_ticks_ = 1;
};

}  // namespace flitloom::detail
