#include "plan.hpp"

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/host.hpp>
#include <map>
#include <tuple>

#include "logic.hpp"

namespace flitloom::detail {
namespace {

// About what a cycle touches for each virtual channel, with its share of the packets.
constexpr std::size_t channel_cache_bytes = 40;

/// Sorts a tile's links into shifts and events.
class LinkSorter {
 public:
  explicit LinkSorter(TilePlan& plan)
      : plan_(plan),
        network_(plan.network),
        ports_(plan.planes.ports),
        vcs_(plan.planes.vcs),
        event_senders_(2 * ports_) {}

  void add_output(unsigned lane, unsigned port, const Channel& channel) {
    const VcDesign& design = network_.design;
    const Cycle cycles = router_flit_cycles(design, channel.latency_cycles);
    if (channel.to == Channel::To::router) {
      add_link(lane, port, network_.of_router[channel.id], channel.input, cycles);
    } else if (channel.to == Channel::To::node) {
      const TileMap::Place node = network_.of_node[channel.id];
      const Cycle credit_cycles = router_credit_cycles(design, channel.latency_cycles);
      if (network_.options.limited_room) {
        const auto where = static_cast<std::uint32_t>((plan_.entries.size() + node.index) * vcs_);
        plan_.targets[lane * 2 * ports_ + port] = {where, TilePlan::Target::own_node,
                                                   static_cast<std::uint16_t>(cycles)};
        event_senders_[port].push_back(lane);
        plan_.node_credits[node.index] =
            plan_.target(plan_.index, event_of((ports_ + port) * vcs_, lane), credit_cycles);
      } else {
        // A node consumes each flit as it arrives, so the flit comes back as its own credit.
        add_link(lane, port, {plan_.index, lane}, ports_ + port, cycles + credit_cycles);
      }
      plan_.exits.push_back(plan_.target(node.tile, node.index, cycles));
    }
  }

  void add_input(unsigned lane, unsigned port, const PortTable::Feeder& feeder) {
    if (feeder.from == Channel::To::router) {
      add_link(lane, ports_ + port, network_.of_router[feeder.id], ports_ + feeder.output,
               router_credit_cycles(network_.design, feeder.latency_cycles));
    } else if (feeder.from == Channel::To::node) {
      const std::uint32_t node = network_.of_node[feeder.id].index;
      const auto cycles = static_cast<std::uint16_t>(node_signal_cycles(feeder.latency_cycles));
      plan_.entries[node] = {plan_.target(plan_.index, event_of(port * vcs_, lane), cycles),
                             (lane * ports_ + port) * vcs_};
      plan_.targets[lane * 2 * ports_ + ports_ + port] = {node * vcs_, TilePlan::Target::own_node,
                                                          cycles};
      event_senders_[ports_ + port].push_back(lane);
    }
  }

  void finish() {
    // A shift costs the same at any load, an event only when it happens.
    const std::size_t least_links = 4 + vcs_ * plan_.columns / 2;
    for (auto& [kind, senders] : alike_) {
      const auto [from, to, cycles, offset] = kind;
      if (senders.size() < least_links) {
        event_senders_[from].insert(event_senders_[from].end(), senders.begin(), senders.end());
        continue;
      }
      plan_.shifts.push_back({from * vcs_, to * vcs_, cycles, offset});
      plan_.frames = std::max(plan_.frames, cycles);
      add_mask(plan_.shift_masks, senders, -offset);
    }
    for (unsigned side_port = 0; side_port < 2 * ports_; ++side_port) {
      if (!event_senders_[side_port].empty()) {
        plan_.event_rows.push_back(side_port * vcs_);
        add_mask(plan_.event_masks, event_senders_[side_port], 0);
      }
    }
  }

 private:
  /// `from` and `to` count the ports of the flits' rows first, and then those of the credits'.
  void add_link(unsigned lane, unsigned from, TileMap::Place receiver, unsigned to, Cycle cycles) {
    plan_.targets[lane * 2 * ports_ + from] =
        plan_.target(receiver.tile, event_of(to * vcs_, receiver.index), cycles);
    if (receiver.tile == plan_.index && cycles <= TilePlan::longest_shift_cycles) {
      alike_[{from, to, cycles, static_cast<int>(lane - receiver.index)}].push_back(lane);
    } else {
      event_senders_[from].push_back(lane);
    }
  }

  void add_mask(std::vector<std::uint64_t>& masks, const std::vector<unsigned>& lanes,
                int offset) const {
    const std::size_t first = masks.size();
    masks.resize(first + plan_.row_words);
    for (const unsigned sender : lanes) {
      const unsigned lane = sender + static_cast<unsigned>(offset);
      masks[first + lane / word_bits] |= bit(lane % word_bits);
    }
  }

  TilePlan& plan_;
  const TileMap& network_;
  unsigned ports_;
  unsigned vcs_;
  std::map<std::tuple<unsigned, unsigned, unsigned, int>, std::vector<unsigned>> alike_;
  std::vector<std::vector<unsigned>> event_senders_;
};

}  // namespace

TilePlan::TilePlan(const TileMap& whole, std::uint32_t tile)
    : network(whole),
      extent(whole.tiles[tile]),
      index(tile),
      planes(whole.design, whole.ports, whole.options.longest_packet_flits),
      logic(tile_logic(whole.options.vector_bits)),
      lanes(static_cast<unsigned>(extent.routers.size())),
      plane_words(logic.vector_bits / word_bits),
      columns(static_cast<unsigned>(divide_up(lanes, logic.vector_bits))),
      row_words(columns * plane_words),
      exceeds_cache(whole.of_router.size() * planes.channels * channel_cache_bytes >
                    core_cache_bytes()),
      targets(std::size_t{lanes} * 2 * planes.ports),
      entries(extent.nodes.size()),
      node_credits(whole.options.limited_room ? extent.nodes.size() : 0) {
  for (unsigned word = 0; word < row_words; ++word) {
    first_words.push_back(word / plane_words * planes.column_planes * plane_words +
                          word % plane_words);
  }
  for (unsigned row = 0; row < 2 * planes.channels; ++row) {
    rows.push_back({static_cast<std::uint16_t>(row / planes.vcs),
                    static_cast<std::uint16_t>(row % planes.vcs)});
  }
  const Topology& topology = *whole.design.topology;
  LinkSorter sorter(*this);
  std::uint32_t longest_link_cycles = 0;
  for (unsigned lane = 0; lane < lanes; ++lane) {
    const RouterId router = extent.routers[lane];
    for (unsigned port = 0, ports = topology.ports(router); port < ports; ++port) {
      const Channel channel = topology.channel({router, port});
      const PortTable::Feeder& feeder = whole.port_table.feeder({router, port});
      sorter.add_output(lane, port, channel);
      sorter.add_input(lane, port, feeder);
      longest_link_cycles =
          std::max({longest_link_cycles, feeder.latency_cycles,
                    channel.to == Channel::To::nothing ? 0 : channel.latency_cycles});
    }
  }
  sorter.finish();
  longest_delay_cycles = router_flit_cycles(whole.design, longest_link_cycles) +
                         router_credit_cycles(whole.design, longest_link_cycles);
}

TilePlan::Target TilePlan::target(std::uint32_t tile, std::uint32_t where, Cycle cycles) const {
  if (tile == index) {
    return {where, Target::own_tile, static_cast<std::uint16_t>(cycles)};
  }
  const auto found =
      std::ranges::lower_bound(extent.neighbours, tile, {}, &TileMap::Neighbour::tile);
  return {where, static_cast<std::uint16_t>(found - extent.neighbours.begin()),
          static_cast<std::uint16_t>(cycles - found->latency_cycles)};
}

}  // namespace flitloom::detail
