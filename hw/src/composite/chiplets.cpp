#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/composite/detail/chiplets.hpp>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/errors.hpp>
#include <utility>

namespace flitloom::detail {

/// Each stretch of the way is shown to its network's own algorithm as a packet of that network.
class Chiplets::ThroughGateways final : public Routing {
 public:
  ThroughGateways(std::shared_ptr<const Chiplets> system, const MakeRouting& make)
      : system_(std::move(system)),
        on_die_(routing_for(system_->die_, make)),
        between_(make_dimension_order(system_->bridges_, {})),
        first_bridge_(system_->first_bridge()),
        bridge_node_port_(system_->bridges_->node_port()) {
    const Chiplets& whole = *system_;
    const Topology& die = *whole.die_;
    for (const NodeId gateway : whole.gateways_) {
      gates_.push_back({gateway, die.entry(gateway)});
    }
    for (NodeId node = 0; node < whole.nodes(); ++node) {
      const NodeId own = node % whole.die_nodes_;
      nodes_.push_back(
          {node / whole.die_nodes_, own, whole.nearest_gateway_[die.entry(own).router]});
    }
    for (RouterId router = 0; router < first_bridge_; ++router) {
      const RouterId own = router % whole.die_routers_;
      routers_.push_back({router / whole.die_routers_, own, die.ports(own)});
    }
  }

  // It changes the packet and puts it back, since a copy of one that was just written would stall
  // the processor.
  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const NodeId source = packet.source;
    const NodeId destination = packet.destination;
    const std::uint16_t hops = packet.hops;
    const Choices choices =
        hop.router < first_bridge_ ? on_die(hop, packet) : between_dies(hop, packet);
    packet.source = source;
    packet.destination = destination;
    packet.hops = hops;
    return choices;
  }

  [[nodiscard]] unsigned least_vcs() const override { return 2 * on_die_->least_vcs(); }
  [[nodiscard]] bool adaptive() const override { return on_die_->adaptive(); }

 private:
  // These are tables, since a division costs more than a hop.
  struct NodePlace {
    std::uint32_t die;
    NodeId own;  ///< Its number on the die.
    unsigned gateway;
  };
  struct RouterPlace {
    std::uint32_t die;
    RouterId own;
    unsigned bridge_port;  ///< It exists only at a gateway.
  };
  struct Gate {
    NodeId node;
    RouterPort entry;
  };

  static void begin_stretch(Packet& packet) {
    packet.hops = 0;
    packet.set_phase(0);
    packet.set_via(0);
  }

  [[nodiscard]] Choices between_dies(const Hop& hop, Packet& packet) const {
    for (NodeId* node : {&packet.source, &packet.destination}) {
      *node = nodes_[*node].die * static_cast<NodeId>(gates_.size()) + nodes_[*node].gateway;
    }
    if (hop.input >= bridge_node_port_) {
      begin_stretch(packet);
    }
    return between_->route(
        {hop.router - first_bridge_, hop.input, hop.input_vc, hop.vcs, hop.random, hop.loads},
        packet);
  }

  [[nodiscard]] Choices on_die(const Hop& hop, Packet& packet) const {
    const RouterPlace& here = routers_[hop.router];
    const NodePlace& from = nodes_[packet.source];
    const NodePlace& to = nodes_[packet.destination];
    const bool has_come = from.die != here.die;
    const bool leaves = to.die != here.die;
    // None of these choices can be foreseen, so they take no branch.
    const auto either = [](bool first, std::uint32_t one, std::uint32_t other) {
      return other ^ ((one ^ other) & all_ones_if(std::uint32_t{first}));
    };
    const Gate& gate = gates_[either(has_come, to.gateway, from.gateway)];
    packet.source = either(has_come, gate.node, from.own);
    packet.destination = either(leaves, gate.node, to.own);

    const VcRange vcs = hop.vcs.part(unsigned{has_come}, 2);
    unsigned input = hop.input;
    if (input == here.bridge_port) {
      begin_stretch(packet);
      input = gate.entry.port;
    }
    const Choices choices =
        on_die_->route({here.own, input,
                        std::clamp<unsigned>(hop.input_vc, vcs.first,
                                             vcs.first + std::max<unsigned>(vcs.count, 1) - 1),
                        vcs, hop.random, hop.loads},
                       packet);
    return here.own == gate.entry.router && leaves && choices.ports == bit(gate.entry.port)
               ? Choices::only(here.bridge_port, hop.vcs)
               : choices;
  }

  std::shared_ptr<const Chiplets> system_;
  std::shared_ptr<const Routing> on_die_;
  std::shared_ptr<const Routing> between_;
  RouterId first_bridge_;
  unsigned bridge_node_port_;
  std::vector<NodePlace> nodes_;
  std::vector<RouterPlace> routers_;
  std::vector<Gate> gates_;
};

Chiplets::Chiplets(std::shared_ptr<const Topology> die, std::shared_ptr<const Lattice> bridges,
                   std::vector<NodeId> gateways)
    : die_(std::move(die)),
      bridges_(std::move(bridges)),
      gateways_(std::move(gateways)),
      dies_(bridges_->routers()),
      die_nodes_(die_->nodes()),
      die_routers_(die_->routers()),
      gateway_at_(die_routers_, no_gateway) {
  if (std::uint64_t{dies_} * std::max(die_nodes_, die_routers_ + 1) > max_nodes) {
    throw ModelError(fmt::format("the dies together are past the limit of {} nodes", max_nodes));
  }
  for (unsigned index = 0; index < gateways_.size(); ++index) {
    const NodeId node = gateways_[index];
    if (node >= die_nodes_) {
      throw ModelError(fmt::format("a die has the nodes 0 to {}, and no node {} for a gateway",
                                   die_nodes_ - 1, node));
    }
    const RouterId router = die_->entry(node).router;
    if (die_->exit(node).router != router || die_->ports(router) >= max_ports) {
      throw ModelError(
          "a gateway's node must send and receive at one router, which has fewer than 64 ports");
    }
    if (std::exchange(gateway_at_[router], index) != no_gateway) {
      throw ModelError(fmt::format("the router of node {} is a gateway twice", node));
    }
  }
  find_nearest_gateways();
}

// Of equally near ones, a router takes the one that has the fewest routers so far.
void Chiplets::find_nearest_gateways() {
  std::vector<std::uint64_t> nearest(die_routers_);  // A bit for each gateway.
  std::vector<unsigned> distances(die_routers_);
  std::vector<RouterId> reached;
  for (const NodeId node : gateways_) {
    const RouterId router = reached.emplace_back(die_->entry(node).router);
    nearest[router] = bit(gateway_at_[router]);
  }
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const RouterId router = reached[next];
    for (unsigned port = 0; port < die_->ports(router); ++port) {
      const Channel link = die_->channel({router, port});
      if (link.to != Channel::To::router) {
        continue;
      }
      if (nearest[link.id] == 0) {
        distances[link.id] = distances[router] + 1;
        reached.push_back(link.id);
      }
      nearest[link.id] |= distances[link.id] > distances[router] ? nearest[router] : 0;
    }
  }
  std::ranges::stable_sort(reached, {},
                           [&](RouterId router) { return std::popcount(nearest[router]); });
  std::vector<unsigned> served(gateways_.size());
  nearest_gateway_.assign(die_routers_, 0);
  for (const RouterId router : reached) {
    unsigned& own = nearest_gateway_[router] = lowest_bit(nearest[router]);
    for_each_bit(nearest[router],
                 [&](unsigned other) { own = served[other] < served[own] ? other : own; });
    ++served[own];
  }
}

unsigned Chiplets::ports(RouterId router) const {
  if (router >= first_bridge()) {
    return bridges_->ports(router - first_bridge());
  }
  router %= die_routers_;
  return die_->ports(router) + (gateway_at_[router] != no_gateway ? 1 : 0);
}

Channel Chiplets::channel(RouterPort output) const {
  const auto gateways = static_cast<NodeId>(gateways_.size());
  if (output.router >= first_bridge()) {
    Channel link = bridges_->channel({output.router - first_bridge(), output.port});
    if (link.to != Channel::To::node) {
      link.id += first_bridge();
      return link;
    }
    const RouterId gate = die_->entry(gateways_[link.id % gateways]).router;
    return {Channel::To::router, link.id / gateways * die_routers_ + gate, die_->ports(gate),
            link.latency_cycles};
  }
  const std::uint32_t die = output.router / die_routers_;
  const RouterId router = output.router % die_routers_;
  if (faces_bridge(output)) {
    const RouterPort bridge = bridges_->entry(die * gateways + gateway_at_[router]);
    return {Channel::To::router, first_bridge() + die, bridge.port,
            bridges_->channel(bridge).latency_cycles};
  }
  Channel link = die_->channel({router, output.port});
  link.id += die * (link.to == Channel::To::node ? die_nodes_ : die_routers_);
  return link;
}

RouterPort Chiplets::entry(NodeId node) const {
  const RouterPort own = die_->entry(node % die_nodes_);
  return {node / die_nodes_ * die_routers_ + own.router, own.port};
}

std::vector<std::uint32_t> Chiplets::node_sides() const {
  std::vector<std::uint32_t> sides = die_->node_sides();
  sides.insert(sides.end(), bridges_->sides().begin(), bridges_->sides().end());
  return sides;
}

std::string Chiplets::description() const {
  return fmt::format("system of {} dies, each a {}", joined(bridges_->sides(), "x"),
                     die_->description());
}

std::optional<unsigned> Chiplets::ring_input(RouterPort output) const {
  if (output.router >= first_bridge()) {
    return bridges_->ring_input({output.router - first_bridge(), output.port});
  }
  return faces_bridge(output) ? std::nullopt
                              : die_->ring_input({output.router % die_routers_, output.port});
}

// The dies lie side by side with a gap, and each bridge lies in the gap at its die's far corner.
std::optional<std::array<std::uint32_t, 3>> Chiplets::position(RouterId router) const {
  const auto far = die_->position(die_routers_ - 1);
  if (!far) {
    return std::nullopt;
  }
  const bool bridge = router >= first_bridge();
  const std::uint32_t die = bridge ? router - first_bridge() : router / die_routers_;
  const std::uint32_t columns = bridges_->sides()[0];
  std::array place = bridge ? std::array{(*far)[0] + 1, (*far)[1] + 1, 0U}
                            : die_->position(router % die_routers_).value_or(*far);
  place[0] += die % columns * ((*far)[0] + 3);
  place[1] += die / columns * ((*far)[1] + 3);
  return place;
}

std::string Chiplets::router_name(RouterId router) const {
  return router >= first_bridge() ? fmt::format("die_{}_bridge", router - first_bridge())
                                  : fmt::format("die_{}_{}", router / die_routers_,
                                                die_->router_name(router % die_routers_));
}

std::string Chiplets::port_name(RouterPort port) const {
  if (port.router < first_bridge()) {
    return faces_bridge(port) ? "bridge" : die_->port_name({port.router % die_routers_, port.port});
  }
  return port.port >= bridges_->node_port()
             ? fmt::format("gateway_{}", port.port - bridges_->node_port())
             : bridges_->port_name({port.router - first_bridge(), port.port});
}

std::shared_ptr<const Routing> Chiplets::routing(const MakeRouting& make) const {
  return std::make_shared<ThroughGateways>(
      std::static_pointer_cast<const Chiplets>(shared_from_this()), make);
}

}  // namespace flitloom::detail
