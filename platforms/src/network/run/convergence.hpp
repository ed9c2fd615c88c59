// Follows the samples of a run as BookSim's stopping rule does.
#pragma once

#include <cmath>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/testbench/packet_statistics.hpp>

namespace flitloom::detail {

/// A sample's figures cover all cycles since the last restart, and not that sample alone.
class Convergence {
 public:
  /// The samples in a row that end a measurement.
  static constexpr unsigned steady_samples = 3;

  void restart(const PacketStatistics& so_far, Cycle now) {
    start_ = so_far.counts;
    start_latency_cycles_ = so_far.latency_cycles;
    start_cycle_ = now;
    in_a_row_ = 0;
  }

  /// Returns the samples in a row that have changed the figures little. While a run that drains is
  /// `measuring`, only the packets that it generated meanwhile count.
  unsigned add_sample(const PacketStatistics& so_far, Cycle now, const StoppingRule::Change& little,
                      bool measuring) {
    const auto packets = static_cast<double>(so_far.counts.delivered - start_.delivered);
    const auto& own = so_far.generated_while_measuring;
    const double latency =
        measuring && own ? own->latency.summary().mean().value_or(0)
                         : static_cast<double>(so_far.latency_cycles - start_latency_cycles_) /
                               std::max(packets, 1.0);
    const double throughput =
        static_cast<double>(so_far.counts.delivered_flits - start_.delivered_flits) /
        static_cast<double>(now - start_cycle_);
    const auto is_within = [](double share, double figure, double before) {
      return share < 0 || std::abs(figure - before) <= share * figure;
    };
    const bool steady = is_within(little.latency, latency, latency_) &&
                        is_within(little.throughput, throughput, throughput_);
    latency_ = latency;
    throughput_ = throughput;
    return in_a_row_ = steady ? in_a_row_ + 1 : 0;
  }

 private:
  PacketCounts start_;
  std::uint64_t start_latency_cycles_ = 0;
  Cycle start_cycle_ = 0;
  double latency_ = 0;
  double throughput_ = 0;
  unsigned in_a_row_ = 0;
};

}  // namespace flitloom::detail
