// The Parsys Supernode (Miguel Alonso, section 5.5 and appendix A.2): transputers that store and
// forward in software.
#include <algorithm>
#include <deque>
#include <flitloom/hw/machine/transputer_link.hpp>
#include <flitloom/kernel/errors.hpp>
#include <utility>

#include "machine/node_adapter.hpp"

namespace flitloom {
namespace {

using detail::LinkPacket;
using LinkEnd = SupernodeDesign::LinkEnd;

constexpr unsigned sides = 4;
constexpr NodeId nobody = ~0U;
using Neighbours = std::vector<std::array<NodeId, sides>>;

std::string name_of(const LinkEnd& end) {
  return fmt::format("{}.{}", end.node,
                     std::array{"north", "east", "west", "south"}[static_cast<unsigned>(end.side)]);
}

// The sides are numbered so that opposite ones add up to 3.
Neighbours neighbours_of(const SupernodeDesign& design) {
  Neighbours neighbours(design.nodes, {nobody, nobody, nobody, nobody});
  for (const auto& [one, other] : design.links) {
    const auto refuse = [name = name_of(one) + "-" + name_of(other)](const std::string& why) {
      throw ModelError(fmt::format("link {}: {}", name, why));
    };
    if (std::max(one.node, other.node) >= design.nodes || one.node == other.node) {
      refuse(fmt::format("it must join two of the nodes 0 to {}", design.nodes - 1));
    }
    if (static_cast<unsigned>(one.side) + static_cast<unsigned>(other.side) != sides - 1) {
      refuse("the switch joins only north to south and east to west");
    }
    for (const auto& [from, to] : {std::pair(one, other), {other, one}}) {
      if (std::exchange(neighbours[from.node][static_cast<unsigned>(from.side)], to.node) !=
          nobody) {
        refuse(name_of(from) + " is already in use");
      }
    }
  }
  return neighbours;
}

/// For each node, the side by which a shortest path to `to` starts.
std::vector<std::uint8_t> sides_towards(const Neighbours& neighbours, NodeId to) {
  std::vector<std::uint8_t> towards(neighbours.size(), sides);
  std::vector<NodeId> reached = {to};
  towards[to] = 0;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (unsigned side = 0; side < sides; ++side) {
      if (const NodeId node = neighbours[reached[next]][side];
          node != nobody && towards[node] == sides) {
        towards[node] = static_cast<std::uint8_t>(sides - 1 - side);
        reached.push_back(node);
      }
    }
  }
  if (const auto lost = std::ranges::find(towards, sides); lost != towards.end()) {
    throw ModelError(
        fmt::format("no links lead from node {} to node {}", lost - towards.begin(), to));
  }
  return towards;
}

struct LinkPorts {
  Inputs<LinkPacket> in{"in"};
  Outputs<LinkPacket> out{"out"};
};

class Supernode final : public Machine {
 public:
  explicit Supernode(const SupernodeDesign& design)
      : Machine(TransputerLinkDesign::tick_ns, design.costs),
        timing_(TransputerLinkDesign{design.link_mbps, design.overlapped,
                                     std::max(design.header_bytes, 1U)}
                    .timing()),
        forward_ticks_(std::max<Tick>(ticks(design.forward_ns), 1)) {
    const Neighbours neighbours = neighbours_of(design);
    for (NodeId id = 0; id < design.nodes; ++id) {
      routes_.push_back(sides_towards(neighbours, id));
      for (const NodeId neighbour : neighbours[id]) {
        wires_.emplace_back(neighbour == nobody ? unconnected : timing_.wire_ticks());
      }
    }
    for (NodeId id = 0; id < design.nodes; ++id) {
      auto& adapter = detail::NodeAdapter<State, LinkPorts, Supernode>::make(*this, id);
      for (unsigned side = 0; side < sides; ++side) {
        const NodeId neighbour = neighbours[id][side];
        adapter.network.out(wires_[id * sides + side]);
        adapter.network.in(
            wires_[neighbour == nobody ? id * sides + side : neighbour * sides + sides - 1 - side]);
      }
      add_node(adapter, {id, 0, 0});
    }
  }

 private:
  /// A TransputerLink at each side would put a tick between it and the router process, so a node
  /// holds the four protocols itself.
  class State {
   public:
    State(Setup& setup, const detail::NodeSide& side, const LinkPorts& ports,
          const Supernode& machine)
        : side_(side),
          in_(setup.inlet(ports.in)),
          out_(setup.outlet(ports.out)),
          machine_(&machine) {}

    Tick react(Reaction& reaction) {
      const Tick now = reaction.now();
      reaction.for_each_received(in_, [&](unsigned side, const LinkPacket& packet) {
        links_[side].receive(now, packet, machine_->timing_);
      });
      for (; !stored_.empty() && stored_.front().first == now; stored_.pop_front()) {
        route(stored_.front().second);
      }
      for (const Envelope& message : reaction.received(side_.outgoing)) {
        route(message);
      }
      Tick wake = never;
      for (unsigned side = 0; side < sides; ++side) {
        if (const auto message = links_[side].take(now)) {
          arrive(reaction, *message);
        }
        if (const auto packet = links_[side].transmit(now, machine_->timing_)) {
          reaction.send_on(out_, side, *packet);
          reaction.record(side_.counts, packet->counts());
        }
        wake = std::min(wake, links_[side].next_wake());
      }
      return stored_.empty() ? wake : std::min(wake, stored_.front().first);
    }

   private:
    void route(const Envelope& message) {
      links_[machine_->routes_[message.to][side_.id]].queue(message);
    }

    void arrive(Reaction& reaction, const Envelope& message) {
      if (message.to == side_.id) {
        reaction.send(side_.notices, {message});
        return;
      }
      const Tick start = stored_.empty() ? reaction.now() : stored_.back().first;
      stored_.emplace_back(start + machine_->forward_ticks_, message);
      reaction.send(side_.notices, {.stolen_ticks = machine_->forward_ticks_});
      reaction.record(side_.counts, MachineCounts{.forwarded_messages = 1});
    }

    detail::NodeSide side_;
    Inlet<LinkPacket> in_;
    Outlet<LinkPacket> out_;
    const Supernode* machine_;
    std::array<detail::LinkProtocol, sides> links_;
    std::deque<std::pair<Tick, Envelope>> stored_;  // Until the router process has dealt with them.
  };

  detail::LinkTiming timing_;
  Tick forward_ticks_;
  std::vector<std::vector<std::uint8_t>> routes_;  // By destination, and then by node.
  std::deque<Link<LinkPacket>> wires_;
};

}  // namespace

void check_wiring(const SupernodeDesign& design) { sides_towards(neighbours_of(design), 0); }

std::unique_ptr<Machine> make_machine(const SupernodeDesign& design) {
  return std::make_unique<Supernode>(design);
}

}  // namespace flitloom
