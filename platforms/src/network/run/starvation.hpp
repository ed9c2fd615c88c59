// Agents never end, so those of a higher class can keep tasks from ending too.
#pragma once

#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/routers/trips.hpp"
#include "network/sources/nodes.hpp"

namespace flitloom::detail {

class Starvation {
 public:
  explicit Starvation(const NetworkConfig& config)
      : limit_cycles_(has_agents(config) ? longest_wait(config) : never) {}

  /// Whether the tasks' transfers have stood still for longer than their own costs explain.
  bool look(const Nodes& nodes, const Simulation& simulation) {
    if (limit_cycles_ == never) {
      return false;
    }
    const std::optional<std::uint64_t> progress = nodes.task_progress(simulation);
    since_ = !progress || *progress != progress_ ? simulation.now() : since_;
    progress_ = progress.value_or(none);
    return simulation.now() - since_ > limit_cycles_;
  }

  [[nodiscard]] Cycle since() const { return since_; }

 private:
  static Cycle longest_wait(const NetworkConfig& config) {
    constexpr double patience_cycles = 100'000;
    const EndpointTraffic& traffic = *config.plan->endpoints;
    double slowest = HUGE_VAL;
    const auto note = [&](double rate) { slowest = rate > 0 ? std::min(slowest, rate) : slowest; };
    for (const EndpointDesign& design : traffic.plan.designs) {
      note(design.bytes_per_cycle);
      note(design.read_bytes_per_cycle);
    }
    const double packet_bytes =
        1.0 * traffic.plan.packet_flits * std::ranges::max(traffic.plan.flit_bytes);
    return static_cast<Cycle>(
        patience_cycles +
        4 * (static_cast<double>(sample_trips(config).longest_cycles) + packet_bytes / slowest));
  }

  static constexpr std::uint64_t none = ~std::uint64_t{0};

  Cycle limit_cycles_;
  std::uint64_t progress_ = none;
  Cycle since_ = 0;
};

}  // namespace flitloom::detail
