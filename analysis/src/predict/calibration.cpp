#include "predict/calibration.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <flitloom/kernel/host.hpp>
#include <thread>
#include <vector>

namespace flitloom::detail {
namespace {

/// The median time for one of two threads to change so many words and hand them to the other.
double handover_ns(std::size_t words) {
  constexpr unsigned rounds = 4000;
  std::vector<std::uint64_t> data(words);
  std::atomic<unsigned> turn{0};  // Publishes the data.
  const auto play = [&](unsigned own) {
    for (unsigned spins = 0; turn.load(std::memory_order_acquire) != own; ++spins) {
      if (spins > 10'000) {
        std::this_thread::yield();
      }
    }
    for (std::uint64_t& word : data) {
      ++word;
    }
    turn.store(own + 1, std::memory_order_release);
  };
  const std::jthread other([&] {
    for (unsigned round = 0; round < rounds; ++round) {
      play(2 * round + 1);
    }
  });
  std::vector<double> times;
  for (unsigned round = 0; round < rounds; ++round) {
    const auto start = std::chrono::steady_clock::now();
    play(2 * round);
    times.push_back(
        std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::nth_element(times, times.begin() + rounds / 2);
  return times[rounds / 2] / 2;
}

}  // namespace

CoreCosts measure_cores() {
  constexpr std::size_t words = 512;
  if (usable_cores() < 2) {
    return {100, 0.2};
  }
  const double latency_ns = handover_ns(0);
  return {latency_ns, std::max(handover_ns(words) - latency_ns, 0.0) / (8 * words)};
}

}  // namespace flitloom::detail
