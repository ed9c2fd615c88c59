// A topology whose links have latencies and rates of their own, with parallel links and further
// nodes.
#pragma once

#include <flitloom/hw/composite/detail/composite.hpp>

namespace flitloom::detail {

/// What takes the place of one channel between routers.
struct LinkTraits {
  std::uint32_t latency_cycles;
  double flit_rate = 1;
  unsigned parallel = 1;
  unsigned depth_flits = 0;  ///< Of each buffer at its end. With 0 they are as all others.
  /// The names of the settings that slow it, for the diagnosis. It may be null.
  std::shared_ptr<const std::vector<std::string>> slowed_by{};
};

/// The original's routers, nodes and ports keep their numbers, and the further ones follow them.
class AmendedTopology final : public Composite {
 public:
  using TraitsOf = std::function<LinkTraits(RouterPort output, const Channel& channel)>;

  /// Each further node shares the router of one of the original's nodes, its host. Throws
  /// ModelError if there is no such node, or past the limits.
  AmendedTopology(std::shared_ptr<const Topology> original, const TraitsOf& traits_of,
                  std::vector<NodeId> hosts);

  [[nodiscard]] NodeId nodes() const override {
    return original_->nodes() + static_cast<NodeId>(hosts_.size());
  }
  [[nodiscard]] RouterId routers() const override { return original_->routers(); }
  [[nodiscard]] unsigned ports(RouterId router) const override {
    return static_cast<unsigned>(ports_[router].size());
  }
  [[nodiscard]] Channel channel(RouterPort output) const override { return at(output).channel; }
  [[nodiscard]] RouterPort entry(NodeId node) const override;
  [[nodiscard]] RouterPort exit(NodeId node) const override;
  [[nodiscard]] std::vector<std::uint32_t> node_sides() const override;
  [[nodiscard]] double full_flit_rate() const override { return original_->full_flit_rate(); }
  [[nodiscard]] double link_flit_rate(RouterPort output) const override {
    return at(output).flit_rate;
  }
  [[nodiscard]] bool has_slow_links() const override { return slow_; }
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::optional<unsigned> ring_input(RouterPort output) const override;
  [[nodiscard]] std::optional<std::array<std::uint32_t, 3>> position(
      RouterId router) const override {
    return original_->position(router);
  }
  [[nodiscard]] std::string router_name(RouterId router) const override {
    return original_->router_name(router);
  }
  [[nodiscard]] std::string port_name(RouterPort port) const override;
  [[nodiscard]] std::shared_ptr<const Routing> routing(const MakeRouting& make) const override;

  [[nodiscard]] const Topology& original() const { return *original_; }

  /// The further outputs beside one of the original's, as a bit for each port.
  [[nodiscard]] std::uint64_t parallel_outputs(RouterPort output) const {
    return at(output).parallel_outputs;
  }

  [[nodiscard]] unsigned depth_flits(RouterPort output) const { return at(output).depth_flits; }

  [[nodiscard]] std::vector<std::string> slowed_by(RouterPort output) const {
    return at(output).slowed_by ? *at(output).slowed_by : std::vector<std::string>();
  }

 private:
  class OverFurtherPorts;

  struct Port {
    Channel channel{};
    double flit_rate = 1;
    std::uint64_t parallel_outputs = 0;  ///< The further ones beside this output.
    unsigned original_input = 0;         ///< The one that this input stands beside.
    unsigned depth_flits = 0;
    std::shared_ptr<const std::vector<std::string>> slowed_by{};
  };

  [[nodiscard]] const Port& at(RouterPort port) const { return ports_[port.router][port.port]; }
  [[nodiscard]] NodeId host_of(NodeId node) const {
    return node < original_->nodes() ? node : hosts_[node - original_->nodes()];
  }
  /// Takes the next of a router's ports that `used` has not counted.
  unsigned add_port(RouterId router, std::vector<unsigned>& used);

  std::shared_ptr<const Topology> original_;
  std::vector<NodeId> hosts_;
  std::vector<std::vector<Port>> ports_;
  std::vector<RouterPort> further_nodes_;
  bool slow_ = false;
  bool parallel_ = false;
};

/// Of each buffer that an output leads to, if those of other links have `usual`.
inline unsigned link_depth(const Topology& topology, RouterPort output, unsigned usual) {
  const auto* const amended = dynamic_cast<const AmendedTopology*>(&topology);
  const unsigned own = amended != nullptr ? amended->depth_flits(output) : 0;
  return own > 0 ? own : usual;
}

inline const Topology& unamended(const Topology& topology) {
  const auto* const amended = dynamic_cast<const AmendedTopology*>(&topology);
  return amended != nullptr ? amended->original() : topology;
}

}  // namespace flitloom::detail
