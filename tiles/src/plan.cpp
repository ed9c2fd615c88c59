#include "plan.hpp"

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/errors.hpp>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "logic.hpp"

namespace flitloom::detail {
namespace {

/// Sorts a tile's links into shifts and events. Its ports count those of the flits' rows first,
/// then those of the credits', and then those of the nodes'.
class LinkSorter {
 public:
  explicit LinkSorter(TilePlan& plan)
      : plan_(plan),
        network_(plan.network),
        design_(network_.design),
        ports_(plan.planes.ports),
        vcs_(plan.planes.vcs),
        node_ports_(2 * ports_) {}

  void add_output(const TileMap::Subnetwork& own, unsigned lane, unsigned port,
                  const Channel& channel) {
    const Cycle cycles = router_flit_cycles(design_, channel.latency_cycles);
    if (plan_.planes.extras.on_off && channel.to != Channel::To::nothing) {
      alike_[{port, 2 * ports_ + port, loop_cycles(design_, channel.latency_cycles), 0}].push_back(
          lane);
    }
    if (channel.to == Channel::To::router) {
      add_link(lane, port, network_.place_of(own, channel.id), channel.input, cycles);
      if (plan_.planes.extras.slow_links && !plan_.planes.extras.listed &&
          own.topology.link_flit_rate({plan_.ids[lane], port}) < 1) {
        slow_flits_[{port, 0}].push_back(lane);
      }
    } else if (channel.to == Channel::To::node) {
      const std::uint32_t link = network_.link_of(own, channel.id);
      const Cycle credit_cycles = router_credit_cycles(design_, channel.latency_cycles);
      if (network_.port.holds_back(channel.id)) {
        lead_to_node(lane, port, link, cycles, flits_to_nodes_);
        plan_.wires[link].credit = lead_from_node(lane, ports_ + port, credit_cycles);
      } else {
        // The node consumes each flit as it arrives, so the flit comes back as its own credit.
        add_link(lane, port, {plan_.index, lane}, ports_ + port, cycles + credit_cycles);
      }
      plan_.exits.push_back(plan_.target(network_.of_node[channel.id].tile, link, cycles));
    }
  }

  void add_input(const TileMap::Subnetwork& own, unsigned lane, unsigned port,
                 const PortTable::Feeder& feeder) {
    if (feeder.from == Channel::To::router) {
      const TileMap::Place sender = network_.place_of(own, feeder.id);
      add_link(lane, ports_ + port, sender, network_.planes_of(sender.tile).ports + feeder.output,
               router_credit_cycles(design_, feeder.latency_cycles));
    } else if (feeder.from == Channel::To::node) {
      const std::uint32_t link = network_.link_of(own, feeder.id);
      const Cycle cycles = node_signal_cycles(feeder.latency_cycles);
      lead_to_node(lane, ports_ + port, link, cycles + design_.node_credit_cycles,
                   credits_to_nodes_);
      plan_.wires[link].cycles = feeder.latency_cycles;
      plan_.wires[link].flit = lead_from_node(lane, port, cycles);
      plan_.entry_queues[link] = (lane * ports_ + port) * vcs_;
    }
  }

  void finish() {
    // A shift costs the same at any load, an event only when it happens.
    const std::size_t least_links =
        plan_.planes.extras.listed ? 1 + vcs_ * plan_.row_words / 8 : 4 + vcs_ * plan_.columns / 2;
    for (auto& [kind, senders] : alike_) {
      const auto [from, to, cycles, offset] = kind;
      if (senders.size() < least_links && std::max(from, to) < 2 * ports_) {
        std::ranges::copy(senders, std::back_inserter(events_[{from, 0}]));
        continue;
      }
      plan_.shifts.push_back({from * vcs_, to * vcs_, cycles, offset});
      latencies_.insert(cycles);
      add_mask(plan_.shift_masks, senders, -offset);
    }
    plan_.events = taps_of(events_);
    plan_.slow_flits = taps_of(slow_flits_);
    plan_.credits_to_nodes = taps_of(credits_to_nodes_);
    plan_.flits_to_nodes = taps_of(flits_to_nodes_);
    plan_.latencies.assign(latencies_.begin(), latencies_.end());
    plan_.frames = plan_.latencies.back() + 1;
    plan_.frame_words = round_up(std::size_t{frame_ports_} * vcs_ * plan_.row_words,
                                 plan_.logic.vector_bits / word_bits);
  }

 private:
  /// By port and latency, the lanes.
  using Senders = std::map<std::pair<unsigned, unsigned>, std::vector<unsigned>>;

  /// Flits that queue for their link take no fixed time, so the code for packets sends them.
  [[nodiscard]] bool queues(unsigned from) const {
    return from < ports_ && plan_.planes.extras.output_speedup > 1;
  }

  void add_link(unsigned lane, unsigned from, TileMap::Place receiver, unsigned to, Cycle cycles) {
    plan_.targets[lane * 2 * ports_ + from] =
        plan_.target(receiver.tile, event_of(to * vcs_, receiver.index), cycles);
    if (queues(from)) {
      return;
    }
    if (receiver.tile == plan_.index && cycles <= TilePlan::longest_shift_cycles) {
      alike_[{from, to, cycles, static_cast<int>(lane - receiver.index)}].push_back(lane);
    } else {
      events_[{from, 0}].push_back(lane);
    }
  }

  void lead_to_node(unsigned lane, unsigned from, std::uint32_t link, Cycle cycles, Senders& taps) {
    plan_.targets[lane * 2 * ports_ + from] = {link * vcs_, TilePlan::Target::own_node,
                                               static_cast<std::uint16_t>(cycles)};
    if (!queues(from)) {
      taps[{from, cycles}].push_back(lane);
      latencies_.insert(static_cast<unsigned>(cycles));
    }
  }

  /// Returns the bit in a frame that the node sets for channel 0.
  std::uint32_t lead_from_node(unsigned lane, unsigned to, Cycle cycles) {
    unsigned& from = node_ports_[to];
    from = from > 0 ? from : frame_ports_++;
    alike_[{from, to, cycles, 0}].push_back(lane);
    return from * vcs_ * plan_.row_words * word_bits + lane;
  }

  [[nodiscard]] TilePlan::Taps taps_of(const Senders& all) const {
    TilePlan::Taps taps;
    for (const auto& [tap, senders] : all) {
      taps.rows.push_back({tap.first * vcs_, tap.second});
      add_mask(taps.masks, senders, 0);
      std::copy_n(&plan_.rows[tap.first * vcs_], vcs_, std::back_inserter(taps.names));
    }
    if (taps.names.size() > row_of(~Event{0})) {
      throw ModelError(
          "the nodes' links have too many different latencies for tiles; set "
          "engine.routers=modules");
    }
    plan_.most_tapped_rows = std::max(plan_.most_tapped_rows, taps.names.size());
    return taps;
  }

  void add_mask(std::vector<std::uint64_t>& masks, const std::vector<unsigned>& lanes,
                int offset) const {
    for (unsigned copy = 0; copy < (plan_.planes.extras.listed ? vcs_ : 1); ++copy) {
      const std::size_t first = masks.size();
      masks.resize(first + plan_.row_words);
      for (const unsigned sender : lanes) {
        const unsigned lane = sender + static_cast<unsigned>(offset);
        masks[first + lane / word_bits] |= bit(lane % word_bits);
      }
    }
  }

  TilePlan& plan_;
  const TileMap& network_;
  const VcDesign& design_;
  unsigned ports_;
  unsigned vcs_;
  unsigned frame_ports_ = 2 * ports_;
  std::vector<unsigned> node_ports_;  // By port of the arrivals: the nodes' port that leads there.
  std::map<std::tuple<unsigned, unsigned, unsigned, int>, std::vector<unsigned>> alike_;
  std::set<unsigned> latencies_ = {1};  // The counters read the last frame.
  Senders events_;
  Senders slow_flits_;
  Senders credits_to_nodes_;
  Senders flits_to_nodes_;
};

/// With a listed switch it is a power of two, and the planes of all channels fill whole vectors.
unsigned words_of_a_plane(const PlaneMap& map, unsigned lanes, unsigned vector_words) {
  if (!map.extras.listed) {
    return vector_words;
  }
  const unsigned least =
      map.occupancy_digits > 0 ? vector_words : vector_words / std::gcd(vector_words, map.channels);
  return std::max(least, std::bit_ceil(static_cast<unsigned>(divide_up(lanes, word_bits))));
}

}  // namespace

TilePlan::TilePlan(const TileMap& whole, std::uint32_t tile)
    : network(whole),
      extent(whole.tiles[tile]),
      index(tile),
      planes(whole.planes_of(tile)),
      logic(
          tile_logic(extent.is_wide ? whole.options.wide->vector_bits : whole.options.vector_bits)),
      steps(planes.extras.listed ? logic.rows : logic.columns),
      unpacking(logic.vector_bits >= 256 ? tile_logics().back() : logic),
      lanes(static_cast<unsigned>(extent.routers.size())),
      plane_words(words_of_a_plane(planes, lanes, logic.vector_bits / word_bits)),
      columns(static_cast<unsigned>(divide_up(lanes, plane_words * word_bits))),
      row_words(columns * plane_words),
      ids(lanes),
      targets(std::size_t{lanes} * 2 * planes.ports),
      wires(extent.nodes.size() * whole.subnetworks.size()),
      entry_queues(wires.size()) {
  for (unsigned word = 0; word < row_words; ++word) {
    first_words.push_back(word / plane_words * planes.column_planes * plane_words +
                          word % plane_words);
  }
  for (unsigned row = 0; row < 2 * planes.channels; ++row) {
    rows.push_back({static_cast<std::uint16_t>(row / planes.vcs),
                    static_cast<std::uint16_t>(row % planes.vcs)});
  }
  LinkSorter sorter(*this);
  std::uint32_t longest_link_cycles = 0;
  for (unsigned lane = 0; lane < lanes; ++lane) {
    const TileMap::Subnetwork& own = subnetwork_of(lane);
    const RouterId router = ids[lane] = extent.routers[lane] - own.first_router;
    for (unsigned port = 0, ports = own.topology.ports(router); port < ports; ++port) {
      const Channel channel = own.topology.channel({router, port});
      const PortTable::Feeder& feeder = own.port_table.feeder({router, port});
      sorter.add_output(own, lane, port, channel);
      sorter.add_input(own, lane, port, feeder);
      longest_link_cycles =
          std::max({longest_link_cycles, feeder.latency_cycles,
                    channel.to == Channel::To::nothing ? 0 : channel.latency_cycles});
    }
  }
  sorter.finish();
  longest_delay_cycles = detail::longest_delay_cycles(whole.design, longest_link_cycles);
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

Cycle longest_delay_cycles(const VcDesign& design, std::uint32_t link_cycles) {
  // Each flit that queues for a link has a credit.
  return loop_cycles(design, link_cycles) +
         (design.output_speedup > 1 ? design.vcs * design.most_flits() : 0);
}

}  // namespace flitloom::detail
