// Any graph of routers, given link by link, and any topology with some of its links failed.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>
#include <span>
#include <vector>

namespace flitloom {

class IrregularTopology : public Topology {
 public:
  explicit IrregularTopology(RouterId routers) : outputs_(routers) {}

  // These throw ModelError for a missing router, or one that runs out of ports.

  /// Adds the next node.
  void add_node(RouterId router, std::uint32_t latency_cycles = 1);

  /// Adds a channel each way.
  void add_link(RouterId one, RouterId other, std::uint32_t there_cycles = 1,
                std::uint32_t back_cycles = 1);

  [[nodiscard]] NodeId nodes() const override { return static_cast<NodeId>(entries_.size()); }
  [[nodiscard]] RouterId routers() const override { return static_cast<RouterId>(outputs_.size()); }
  [[nodiscard]] unsigned ports(RouterId router) const override {
    return static_cast<unsigned>(outputs_[router].size());
  }
  [[nodiscard]] Channel channel(RouterPort output) const override {
    return outputs_[output.router][output.port];
  }
  [[nodiscard]] RouterPort entry(NodeId node) const override { return entries_[node]; }
  [[nodiscard]] std::string description() const override;

 private:
  [[nodiscard]] unsigned next_port(RouterId router) const;

  std::vector<std::vector<Channel>> outputs_;
  std::vector<RouterPort> entries_;
};

/// A link, by the routers that it joins.
using RouterPair = std::array<RouterId, 2>;

/// The same topology without any channel between those pairs. The result is not a Grid or the like,
/// so only routing that works on any graph accepts it. Throws ModelError for a pair with no link.
std::shared_ptr<const Topology> with_failed_links(std::shared_ptr<const Topology> whole,
                                                  std::span<const RouterPair> links);

namespace detail {

/// The topology that with_failed_links was given, or else the argument.
const Topology& undamaged(const Topology& topology);

}  // namespace detail
}  // namespace flitloom
