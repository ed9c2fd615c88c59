// The virtual channels form layers, and a packet moves to a higher one wherever it may turn from
// down to up. With too few channels for that, the first is an escape on which no packet turns so.
// One order of the routers serves every set of dead links, so both hold while links fail.
#include <fmt/core.h>

#include <flitloom/hw/routing/algorithms.hpp>

#include "routing/failure_plan.hpp"
#include "routing/fit.hpp"

namespace flitloom {
namespace detail {
namespace {

/// The members of Choices after the ports.
struct Channels {
  VcRange vcs;
  VcRange escape_vcs{};
  std::uint8_t escape_port = 0;
  Choices::Room room = Choices::Room::usual;
};

/// As two words, for the reason that Choices::only gives.
Choices choices_of(std::uint64_t outputs, const Channels& rest) {
  const auto at = [](std::size_t offset, std::uint64_t value) {
    return value << 8 * (offset - sizeof outputs);
  };
  const auto range = [](VcRange vcs) { return vcs.first | unsigned{vcs.count} << 8U; };
  return std::bit_cast<Choices>(
      std::array{outputs, at(offsetof(Choices, vcs), range(rest.vcs)) |
                              at(offsetof(Choices, escape_vcs), range(rest.escape_vcs)) |
                              at(offsetof(Choices, escape_port), rest.escape_port) |
                              at(offsetof(Choices, room), static_cast<std::uint8_t>(rest.room))});
}

Choices with_escape(std::uint64_t outputs, VcRange all, std::uint8_t escape_port) {
  return choices_of(outputs, {VcRange::of(all.first + 1U, all.count - 1U),
                              VcRange::of(all.first, 1), escape_port, Choices::Room::empty_escape});
}

class OverShortestPaths : public GraphRouting {
 public:
  OverShortestPaths(const Topology& topology, const GraphRoutingOptions& options)
      : failures_(topology, options.failures),
        graph_(topology, failures_.fragile()),
        detour_(options.detour),
        threshold_flits_(options.threshold_flits) {
    check_size(topology);
    LinkDependencies dependencies(graph_);
    for (NodeId node = 0; node < topology.nodes(); ++node) {
      const RouterPort exit = topology.exit(node);
      exits_.push_back(
          {exit.router, static_cast<std::uint16_t>(exit.port),
           static_cast<std::uint16_t>(std::ranges::lower_bound(graph_.targets, exit.router) -
                                      graph_.targets.begin())});
    }
    for (const PortSets& dead : failures_.dead) {
      leg_layers_ =
          std::max(leg_layers_, tables_.emplace_back(graph_, dead, dependencies).most_turns() + 1);
    }
    check_reach(topology);
    is_acyclic_ = !dependencies.has_cycle();
    if (is_acyclic_) {
      leg_layers_ = 1;
    }
    if (legs() * leg_layers_ > 2 && options.may_escape && graph_.has_root) {
      for (const PortSets& dead : failures_.dead) {
        escapes_.push_back(escape_outputs(graph_, dead));
      }
    }
    for (unsigned vcs = legs() * leg_layers_; vcs < splits_.size(); ++vcs) {
      // A further layer lets more packets go round a link that fails ahead of them.
      const bool spares = tables_.size() > 1 && !is_acyclic_ && vcs >= legs() * (leg_layers_ + 1);
      splits_[vcs] = Split(vcs, legs() * (leg_layers_ + (spares ? 1 : 0)));
    }
  }

  [[nodiscard]] unsigned layers() const final { return legs() * leg_layers_; }
  [[nodiscard]] unsigned least_vcs() const final { return escapes_.empty() ? layers() : 2; }
  [[nodiscard]] bool draws_detours() const final { return legs() > 1; }
  [[nodiscard]] bool adaptive() const final { return true; }
  [[nodiscard]] std::vector<Cycle> changes() const final {
    return {failures_.changes.begin(), failures_.changes.end() - 1};
  }

 protected:
  template <bool Detours, bool Fails>
  [[nodiscard, gnu::always_inline]] Choices route_as(const Hop& hop, Packet& packet) const {
    if (Fails && hop.now != never &&
        failures_.catches({hop.router, hop.input}, hop.now, packet.flits)) {
      packet.set_phase(packet.phase | caught);
    }
    const Exit exit = exits_[packet.destination];
    if (hop.router == exit.router) {
      return Choices::only(exit.port, hop.vcs);
    }
    const Split& split = splits_[hop.vcs.count];
    const bool is_first = packet.hops == 0;
    const unsigned state_now = Fails ? failures_.state_at(hop.now) : 0;
    if (split.layers == 0 && !is_first && hop.input_vc == hop.vcs.first) {
      return Choices::only(
          Fails ? keep_escaping(hop, packet, state_now) : escape(0, hop.router, exit),
          VcRange::of(hop.vcs.first, 1));
    }
    if ((Detours || Fails) && is_first) {
      start(hop, packet, tables_[state_now], state_now);
    }
    const bool ends_detour = Detours && end_detour(hop.router, packet);
    const bool detours = Detours && (packet.phase & on_detour) != 0;
    const Leg leg{detours ? packet.via % max_table_routers : exit.column,
                  detours ? split.layers / 2U : split.layers,
                  is_first ? 0U : split.layer_of[(hop.input_vc - hop.vcs.first) % word_bits],
                  ends_detour};
    Step step = step_by(tables_[state_now], hop, leg);
    if (split.layers == 0) {
      if (Fails) {
        follow(packet, state_now);
      }
      return with_escape(step.outputs, hop.vcs, escape(state_now, hop.router, exit));
    }
    if (Fails) {
      step = allow_for_failures(step, hop, leg, packet, state_now);
    }
    // A route that is planned ahead cannot tell which of several layers the packet has taken.
    const unsigned first = split.first_vc[step.lowest];
    const unsigned end = split.first_vc[hop.now == never ? step.lowest + 1 : step.end];
    return choices_of(step.outputs, {VcRange::of(hop.vcs.first + first, end - first)});
  }

 private:
  struct Exit {
    RouterId router;
    std::uint16_t port;
    std::uint16_t column;
  };

  /// How some number of virtual channels is divided. Without layers they are too few.
  struct Split {
    Split() = default;
    Split(unsigned vcs, unsigned count) : layers(static_cast<std::uint8_t>(count)) {
      for (unsigned layer = 0; layer < count; ++layer) {
        const VcRange own = VcRange::of(0, vcs).part(layer, count);
        first_vc[layer + 1] = own.first + own.count;
        std::fill_n(layer_of.begin() + own.first, own.count, layer);
      }
    }

    std::uint8_t layers = 0;
    std::array<std::uint8_t, word_bits + 2> first_vc{};
    std::array<std::uint8_t, word_bits> layer_of{};
  };

  /// Where a packet is heading, and the layers that it has for that.
  struct Leg {
    std::uint32_t column;
    unsigned layers;
    unsigned came_on;
    bool is_new;
  };

  /// The packet may take any layer that leaves it enough for its later turns.
  struct Step {
    std::uint64_t outputs;
    unsigned lowest;
    unsigned end;
  };

  [[nodiscard]] unsigned legs() const {
    return detour_ == GraphRoutingOptions::Detour::none ? 1 : 2;
  }

  [[nodiscard]] std::uint8_t escape(unsigned state, RouterId router, Exit exit) const {
    return escapes_[state][std::size_t{exit.column} * graph_.routers + router];
  }

  static void follow(Packet& packet, unsigned state) {
    packet.set_via(state * max_table_routers + packet.via % max_table_routers);
  }

  /// A packet changes to the present escape unless it would then turn from down to up.
  [[nodiscard]] unsigned keep_escaping(const Hop& hop, Packet& packet, unsigned state_now) const {
    const Exit exit = exits_[packet.destination];
    if ((graph_.down_inputs[hop.router] >> hop.input &
         graph_.up_outputs[hop.router] >> escape(state_now, hop.router, exit) & 1U) == 0) {
      follow(packet, state_now);
    }
    return escape(packet.via / max_table_routers, hop.router, exit);
  }

  [[nodiscard, gnu::always_inline]] Step step_by(const PathTable& table, const Hop& hop,
                                                 const Leg& leg) const {
    const PathTable::Entry entry = table.at(hop.router, leg.column);
    const auto turns = unsigned{!is_acyclic_} &
                       static_cast<unsigned>(graph_.down_inputs[hop.router] >> hop.input) &
                       unsigned{(entry.outputs & graph_.up_outputs[hop.router]) != 0};
    return {entry.outputs, leg.came_on + (turns | unsigned{leg.is_new}),
            leg.layers - std::min(leg.layers, is_acyclic_ ? 0 : entry.later_turns)};
  }

  /// A packet changes to the present table if its layers suffice. If not, it keeps to the one that
  /// it has followed, and takes a dead link only where that offers no other.
  [[nodiscard]] Step allow_for_failures(const Step& present, const Hop& hop, const Leg& leg,
                                        Packet& packet, unsigned state_now) const {
    const unsigned followed = packet.via / max_table_routers;
    if (followed == state_now || (!is_acyclic_ && present.outputs != 0 &&
                                  present.lowest < present.end && has_way_on(packet, state_now))) {
      follow(packet, state_now);
      return present;
    }
    Step step = step_by(tables_[followed], hop, leg);
    const std::uint64_t living = step.outputs & ~failures_.dead[state_now][hop.router];
    step.outputs = living != 0 ? living : step.outputs;
    return step;
  }

  /// Whether a path leads on from the end of the packet's detour, if it makes one.
  [[nodiscard]] bool has_way_on(const Packet& packet, unsigned state) const {
    return (packet.phase & on_detour) == 0 ||
           tables_[state]
                   .at(graph_.targets[packet.via % max_table_routers],
                       exits_[packet.destination].column)
                   .outputs != 0;
  }

  /// Packet::via holds the table that the packet follows, and the column of its detour.
  void start(const Hop& hop, Packet& packet, const PathTable& table, unsigned state) const {
    const std::uint32_t column =
        legs() > 1 ? hop.random.below(static_cast<std::uint32_t>(graph_.targets.size())) : 0;
    packet.set_via(state * max_table_routers + column);
    if (legs() == 1) {
      return;
    }
    const std::uint32_t last = exits_[packet.destination].column;
    const PathTable::Entry direct = table.at(hop.router, last);
    const PathTable::Entry there = table.at(hop.router, column);
    const PathTable::Entry onward = table.at(graph_.targets[column], last);
    const auto backlog = [&](std::uint64_t outputs) {
      unsigned least = ~0U;
      for_each_bit(outputs,
                   [&](unsigned port) { least = std::min(least, hop.loads.backlog(port)); });
      return std::uint64_t{least};
    };
    if (there.outputs != 0 && onward.outputs != 0 &&
        (detour_ == GraphRoutingOptions::Detour::always ||
         direct.hops * backlog(direct.outputs) >
             (there.hops + onward.hops) * backlog(there.outputs) + threshold_flits_)) {
      packet.set_phase(on_detour);
    }
  }

  bool end_detour(RouterId router, Packet& packet) const {
    const bool ends =
        (packet.phase & on_detour) != 0 && graph_.targets[packet.via % max_table_routers] == router;
    packet.set_phase(packet.phase ^ (ends ? on_detour : 0));
    return ends;
  }

  void check_size(const Topology& topology) const {
    constexpr double most_bytes = 2.0 * (1U << 30U);
    if (const double bytes =
            1.0 * static_cast<double>(failures_.dead.size() * graph_.routers *
                                      graph_.targets.size() * (PathTable::entry_bytes(graph_) + 1));
        bytes > most_bytes) {
      throw ModelError(fmt::format(
          "a table for each of the {} sets of dead links of this {} would take more than 2 GiB",
          failures_.dead.size(), topology.description()));
    }
  }

  void check_reach(const Topology& topology) const {
    std::vector<NodeId> sources(graph_.routers, topology.nodes());  // The first at each router.
    std::vector<NodeId> destinations(graph_.targets.size());
    for (NodeId node = topology.nodes(); node-- > 0;) {
      sources[topology.entry(node).router] = destinations[exits_[node].column] = node;
    }
    std::vector<bool> is_checked(tables_.size());
    for (const Cycle now : changes()) {
      const unsigned state = failures_.state_at(now);
      for (std::uint32_t column = 0; !is_checked[state] && column < destinations.size(); ++column) {
        for (RouterId router = 0; router < graph_.routers; ++router) {
          if (sources[router] < topology.nodes() && router != graph_.targets[column] &&
              tables_[state].at(router, column).outputs == 0) {
            refuse_disconnected(topology, sources[router], destinations[column],
                                now > 0 ? fmt::format(" from cycle {} on", now) : "");
          }
        }
      }
      is_checked[state] = true;
    }
  }

  FailurePlan failures_;
  RankedGraph graph_;
  GraphRoutingOptions::Detour detour_;
  unsigned threshold_flits_;
  std::vector<Exit> exits_;                         // By node.
  std::vector<PathTable> tables_;                   // By state of the failures.
  std::vector<std::vector<std::uint8_t>> escapes_;  // Likewise, if any is needed.
  unsigned leg_layers_ = 1;
  bool is_acyclic_ = false;
  std::array<Split, word_bits + 1> splits_{};  // By the number of virtual channels.
};

template <bool Detours, bool Fails>
class GraphRoutingWith final : public OverShortestPaths {
 public:
  using OverShortestPaths::OverShortestPaths;

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    return route_as<Detours, Fails>(hop, packet);
  }
};

}  // namespace

std::shared_ptr<const GraphRouting> make_graph_routing(const Topology& topology,
                                                       const GraphRoutingOptions& options) {
  check_table_routers(topology);
  for (RouterId router = 0; router < topology.routers(); ++router) {
    if (topology.ports(router) > Topology::max_ports) {
      refuse_topology(topology, fmt::format("routers of at most {} ports", Topology::max_ports));
    }
  }
  const bool detours = options.detour != GraphRoutingOptions::Detour::none;
  if (!options.failures.empty()) {
    return std::make_shared<GraphRoutingWith<true, true>>(topology, options);
  }
  if (detours) {
    return std::make_shared<GraphRoutingWith<true, false>>(topology, options);
  }
  return std::make_shared<GraphRoutingWith<false, false>>(topology, options);
}

}  // namespace detail

std::shared_ptr<const Routing> make_all_shortest_paths(
    const std::shared_ptr<const Topology>& topology, const RoutingOptions& /*unused*/) {
  return detail::make_graph_routing(*topology, {});
}

}  // namespace flitloom
