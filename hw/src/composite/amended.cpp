#include <fmt/core.h>

#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/kernel/errors.hpp>
#include <utility>

namespace flitloom::detail {

/// The original's algorithm sees a further node as its host, and a parallel link as the first one.
/// An escape stays on the first link.
class AmendedTopology::OverFurtherPorts final : public Routing {
 public:
  OverFurtherPorts(std::shared_ptr<const AmendedTopology> topology,
                   std::shared_ptr<const Routing> original)
      : topology_(std::move(topology)),
        original_(std::move(original)),
        first_further_node_(topology_->original_->nodes()) {
    for (RouterId router = 0; router < topology_->routers(); ++router) {
      is_amended_.push_back(topology_->ports(router) > topology_->original_->ports(router));
    }
  }

  // It changes the packet and puts it back, since a copy of one that was just written would stall
  // the processor.
  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    if (std::max(packet.source, packet.destination) < first_further_node_) {
      return is_amended_[hop.router] != 0 ? route_amended(hop, packet, packet.destination)
                                          : original_->route(hop, packet);
    }
    const NodeId source = std::exchange(packet.source, host_of(packet.source));
    const NodeId destination = std::exchange(packet.destination, host_of(packet.destination));
    const Choices choices = is_amended_[hop.router] != 0 ? route_amended(hop, packet, destination)
                                                         : original_->route(hop, packet);
    packet.source = source;
    packet.destination = destination;
    return choices;
  }

  [[nodiscard]] unsigned least_vcs() const override { return original_->least_vcs(); }
  [[nodiscard]] bool adaptive() const override {
    return topology_->parallel_ || original_->adaptive();
  }

 private:
  [[nodiscard]] NodeId host_of(NodeId node) const {
    return node < first_further_node_ ? node : topology_->hosts_[node - first_further_node_];
  }

  [[nodiscard]] Choices route_amended(const Hop& hop, Packet& seen, NodeId destination) const {
    const AmendedTopology& topology = *topology_;
    const std::vector<Port>& ports = topology.ports_[hop.router];
    Choices choices = original_->route(
        {hop.router, ports[hop.input].original_input, hop.input_vc, hop.vcs, hop.random, hop.loads},
        seen);
    if (seen.destination != destination) {
      if (const RouterPort host = topology.exit(seen.destination);
          host.router == hop.router && choices.ports == bit(host.port)) {
        return Choices::only(topology.exit(destination).port, choices.vcs);
      }
    }
    for_each_bit(choices.ports & low_bits(static_cast<unsigned>(ports.size())),
                 [&](unsigned port) { choices.ports |= ports[port].parallel_outputs; });
    return choices;
  }

  std::shared_ptr<const AmendedTopology> topology_;
  std::shared_ptr<const Routing> original_;
  NodeId first_further_node_;
  std::vector<std::uint8_t> is_amended_;  // By router: whether it has further ports.
};

AmendedTopology::AmendedTopology(std::shared_ptr<const Topology> original,
                                 const TraitsOf& traits_of, std::vector<NodeId> hosts)
    : original_(std::move(original)), hosts_(std::move(hosts)), ports_(routers()) {
  std::vector<unsigned> outputs;
  for (RouterId router = 0; router < routers(); ++router) {
    for (unsigned port = 0; port < original_->ports(router); ++port) {
      ports_[router].push_back({original_->channel({router, port}), 1, 0, port});
    }
    outputs.push_back(ports(router));
  }
  for (const NodeId host : hosts_) {
    if (host >= original_->nodes() ||
        original_->entry(host).router != original_->exit(host).router) {
      throw ModelError(
          fmt::format("there is no node {} that sends and receives at one router", host));
    }
    const auto [router, input] = original_->entry(host);
    const auto node = static_cast<NodeId>(original_->nodes() + further_nodes_.size());
    const unsigned port = add_port(router, outputs);
    ports_[router][port] = {
        {Channel::To::node, node, 0, channel(original_->exit(host)).latency_cycles}, 1, 0, input};
    further_nodes_.push_back({router, port});
  }
  std::vector<unsigned> inputs = outputs;
  for (RouterId router = 0; router < routers(); ++router) {
    for (unsigned port = 0; port < original_->ports(router); ++port) {
      const Channel link = channel({router, port});
      if (link.to != Channel::To::router) {
        continue;
      }
      const LinkTraits traits = traits_of({router, port}, link);
      slow_ = slow_ || traits.flit_rate < 1;
      parallel_ = parallel_ || traits.parallel > 1;
      for (unsigned copy = 0; copy < traits.parallel; ++copy) {
        const unsigned output = copy == 0 ? port : add_port(router, outputs);
        const unsigned input = copy == 0 ? link.input : add_port(link.id, inputs);
        ports_[router][output].channel = {link.to, link.id, input, traits.latency_cycles};
        ports_[router][output].flit_rate = traits.flit_rate;
        ports_[router][output].depth_flits = traits.depth_flits;
        ports_[router][output].slowed_by = traits.slowed_by;
        ports_[router][port].parallel_outputs |= copy == 0 ? 0 : bit(output);
        ports_[link.id][input].original_input = link.input;
      }
    }
  }
}

unsigned AmendedTopology::add_port(RouterId router, std::vector<unsigned>& used) {
  if (used[router] >= max_ports) {
    throw ModelError(
        fmt::format("{} would have more than {} ports", router_name(router), max_ports));
  }
  ports_[router].resize(std::max(ports(router), used[router] + 1));
  return used[router]++;
}

RouterPort AmendedTopology::entry(NodeId node) const {
  return node < original_->nodes() ? original_->entry(node)
                                   : further_nodes_[node - original_->nodes()];
}

RouterPort AmendedTopology::exit(NodeId node) const {
  return node < original_->nodes() ? original_->exit(node) : entry(node);
}

std::vector<std::uint32_t> AmendedTopology::node_sides() const {
  return hosts_.empty() ? original_->node_sides() : std::vector{nodes()};
}

std::string AmendedTopology::description() const {
  return original_->description() +
         (hosts_.empty()
              ? ""
              : fmt::format(" and {} extra node{}", hosts_.size(), hosts_.size() == 1 ? "" : "s"));
}

std::optional<unsigned> AmendedTopology::ring_input(RouterPort output) const {
  return output.port < original_->ports(output.router) ? original_->ring_input(output)
                                                       : std::nullopt;
}

std::string AmendedTopology::port_name(RouterPort port) const {
  return port.port < original_->ports(port.router) ? original_->port_name(port)
                                                   : fmt::format("extra_{}", port.port);
}

std::shared_ptr<const Routing> AmendedTopology::routing(const MakeRouting& make) const {
  std::shared_ptr<const Routing> original = routing_for(original_, make);
  if (hosts_.empty() && !parallel_) {
    return original;
  }
  return std::make_shared<OverFurtherPorts>(
      std::static_pointer_cast<const AmendedTopology>(shared_from_this()), std::move(original));
}

}  // namespace flitloom::detail
