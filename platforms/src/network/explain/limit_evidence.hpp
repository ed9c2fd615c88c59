// All that the diagnosis knows of a run.
#pragma once

#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/explain/limit_watch.hpp"

namespace flitloom::detail {

struct LimitEvidence {
  static constexpr double full_use = 0.9;
  static constexpr double high_use = 0.7;

  const Settings& settings;
  const NetworkConfig& config;
  const NetworkResults& results;
  const LimitWatch& watch;
  /// The most suspect first. It leaves out those that are busy without holding anything up.
  std::vector<BusyChannel> channels{};
  std::vector<float> routed_load{};  ///< See RoutedLoad::outputs.
  /// Of the time along the critical path of tasks. The rest is that of transfers.
  double computing_share = 0;

  [[nodiscard]] bool is_saturated() const {
    return results.status == NetworkResults::Status::saturated;
  }

  /// Whether the load is finite, or waits for the network.
  [[nodiscard]] bool is_closed() const;

  [[nodiscard]] double unloaded_cycles() const;  ///< A packet's mean latency without any wait.
  /// Of a packet's time in the network.
  [[nodiscard]] double waiting_share() const;
  /// Whether packets wait in the network for a good part of their time.
  [[nodiscard]] bool waits() const;

  /// The part of an open load that was carried, or 0 if the load is finite.
  [[nodiscard]] double carried_share() const;

  [[nodiscard]] bool deflects() const;  ///< Whether the routers are deflection routers.
  /// The share of their hops that the shortest ways would have saved. `link` is any between them.
  [[nodiscard]] double detour_share(const BusyChannel& link) const;

  /// The busiest of those that are slow, or else the first channel.
  [[nodiscard]] const BusyChannel& slow_link() const;

  /// Of a link to or from a node.
  [[nodiscard]] std::string node_of(const BusyChannel& channel) const;
  /// With the name of its group, if it has one.
  [[nodiscard]] std::string node_name(NodeId node) const;
  [[nodiscard]] std::string name_of(const BusyChannel& channel) const;
};

}  // namespace flitloom::detail
