#include <algorithm>
#include <bit>
#include <cmath>
#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/tiles/detail/estimates.hpp>
#include <map>

#include "tile.hpp"

namespace flitloom::detail {
namespace {

constexpr double ns_of_a_gate = 0.25;
/// The gates of such a switch cost little at any load, so a wrong guess at the load does no harm.
constexpr unsigned most_ports_always_on_gates = 8;

/// A wider vector than a tile has routers only moves empty lanes. Below 256 bits, though, Highway
/// does without the newer instructions for single bits.
unsigned best_width(std::size_t tile_routers) {
  const std::vector<unsigned> widths = tile_vector_widths();
  const auto found = std::ranges::lower_bound(widths, std::max<std::size_t>(tile_routers, 256));
  return found != widths.end() ? *found : widths.back();
}

/// The routers whose selection signals, and the most ports that one has.
std::pair<double, double> signalling(std::span<const VcDesign> subnetworks,
                                     const TopologySurvey& links) {
  double routers = 0;
  for (const VcDesign& design : subnetworks) {
    routers += has_signals(design) ? design.topology->routers() : 0;
  }
  return {routers, links.most_ports};
}

}  // namespace

struct TileEstimates::Shape {
  PortPlan plan;
  bool trees = false;
  TopologySurvey links{};
  std::map<unsigned, std::size_t> routers_by_ports{};
  std::size_t ports = 0;  ///< Of all routers.
};

/// The narrow or the wide tiles.
struct TileEstimates::Kind {
  PlaneMap map;
  std::size_t routers;
  std::uint32_t tiles;
  unsigned vector_bits;
  double share;  ///< Of all visits.

  [[nodiscard]] double columns() const {
    const double lanes = static_cast<double>(routers) / tiles;
    return tiles * (map.extras.listed ? std::ceil(lanes / word_bits) * word_bits / vector_bits
                                      : std::ceil(lanes / vector_bits));
  }
};

TileEstimates::TileEstimates(std::span<const VcDesign> subnetworks, const PortPlan& plan)
    : subnetworks_(subnetworks) {
  Shape shape{plan};
  for (const VcDesign& design : subnetworks) {
    shape.trees = shape.trees || design.trees;
    shape.links.add(*design.topology);
  }
  for (unsigned ports = 0; ports < shape.links.routers_by_ports.size(); ++ports) {
    if (const std::size_t routers = shape.links.routers_by_ports[ports]; routers > 0) {
      shape.routers_by_ports[ports] = routers;
      shape.ports += ports * routers;
    }
  }
  shape_ = std::make_shared<Shape>(std::move(shape));
}

auto TileEstimates::kind_of(unsigned least_ports, unsigned most_ports, std::uint32_t tiles,
                            unsigned vector_bits, bool lists_bids) const -> Kind {
  const VcDesign& design = subnetworks_[0];
  unsigned widest = 1;
  std::size_t routers = 0;
  std::size_t all_ports = 0;
  for (const auto& [ports, count] : shape_->routers_by_ports) {
    if (ports >= least_ports && ports <= most_ports) {
      widest = std::max(widest, ports);
      routers += count;
      all_ports += ports * count;
    }
  }
  const Extras extras(design, shape_->trees, shape_->links.has_slow_links,
                      lists_bids || must_list_bids(design));
  return {{design, extras, widest, shape_->plan.longest_packet_flits},
          routers,
          tiles,
          vector_bits,
          static_cast<double>(all_ports) /
              static_cast<double>(std::max<std::size_t>(shape_->ports, 1))};
}

auto TileEstimates::kinds_of(const TileOptions& options) const -> std::vector<Kind> {
  const auto& wide = options.wide;
  std::vector kinds = {kind_of(0, wide ? wide->least_ports - 1 : ~0U, options.tiles,
                               options.vector_bits, options.lists_bids)};
  if (wide) {
    kinds.push_back(
        kind_of(wide->least_ports, ~0U, wide->tiles, wide->vector_bits, wide->lists_bids));
  }
  return kinds;
}

// Wide routers are where ways meet, so a port of theirs is taken to be busier than the mean.
double TileEstimates::switch_ns(const Kind& kind, const NetworkLoad& load) const {
  const PlaneMap& map = kind.map;
  if (map.extras.listed) {
    const double bid_ns = ListedSwitch::settles_in_one_round(subnetworks_[0]) ? 15 : 25;
    return bid_ns * std::min(4 * kind.share, 1.0) * load.flit_visits;
  }
  const double ranks = map.extras.has_rich_switch() ? map.extras.urgencies() + 2 : 0;
  return kind.columns() * ns_of_a_gate *
         ((4 + 2 * ranks) * map.channels * map.ports + 12.0 * map.switch_pairs);
}

// Of all ways to part the routers by their ports, and to run each part's switches, the quickest.
TileOptions TileEstimates::options(unsigned threads, const NetworkLoad& load, unsigned vector_bits,
                                   std::uint32_t tile_routers) const {
  const auto best_of = [&](unsigned least_ports, unsigned most_ports) {
    const std::size_t routers = kind_of(least_ports, most_ports, 1, 64, false).routers;
    const std::size_t wanted =
        tile_routers > 0 ? divide_up(routers, tile_routers)
                         : round_up(divide_up(routers, TileOptions::full_routers), threads);
    const auto tiles = static_cast<std::uint32_t>(std::min(wanted, routers));
    const unsigned bits = vector_bits > 0 ? vector_bits : best_width(divide_up(routers, tiles));
    const unsigned widest = vector_bits > 0 ? vector_bits : tile_vector_widths().back();
    const Kind gates = kind_of(least_ports, most_ports, tiles, bits, false);
    const Kind listed = kind_of(least_ports, most_ports, tiles, widest, true);
    const bool lists =
        gates.map.extras.listed || (gates.map.ports > most_ports_always_on_gates &&
                                    subnetworks_[0].switch_allocation_cycles <= 1 &&
                                    switch_ns(listed, load) < switch_ns(gates, load));
    return TileOptions::Wide{least_ports, tiles, lists ? widest : bits, lists};
  };
  const auto parted_at = [&](unsigned least_ports) {
    const TileOptions::Wide narrow = best_of(0, least_ports - 1);
    return TileOptions{narrow.tiles, narrow.vector_bits, narrow.lists_bids};
  };
  TileOptions best = parted_at(~0U);
  // Links between two kinds of tile are events, which the estimate leaves out.
  double best_ns = tile_ns(best, load) / 1.2;
  for (const auto& [ports, count] : shape_->routers_by_ports) {
    if (ports > shape_->routers_by_ports.begin()->first) {
      TileOptions parted = parted_at(ports);
      parted.wide = best_of(ports, ~0U);
      if (const double ns = tile_ns(parted, load); ns < best_ns) {
        best = parted;
        best_ns = ns;
      }
    }
  }
  return best;
}

double TileEstimates::bytes(const TileOptions& options, const NetworkLoad& load) const {
  // Measured: a tile's SystemC objects and agendas, and the small tables of a router or a link.
  constexpr std::size_t rest_of_tile = 10'000;
  constexpr std::size_t rest_of_each = 100;
  constexpr std::size_t bytes_of_a_sender = 72;
  constexpr std::size_t bytes_of_a_receiver = 40;
  constexpr std::size_t parcels_for_a_port = 8;
  // A vector holds up to twice its size, and while it grows the old storage too.
  constexpr double growth = 3;

  const VcDesign& design = subnetworks_[0];
  const TopologySurvey& links = shape_->links;
  const Cycle delay_cycles = longest_delay_cycles(design, links.longest_link_cycles);
  const Cycle frames = std::max(design.backpressure == Backpressure::on_off
                                    ? delay_cycles
                                    : std::min(delay_cycles, TilePlan::longest_shift_cycles),
                                links.longest_node_link_cycles + router_credit_cycles(design, 0) +
                                    design.switch_traversal_cycles) +
                       1;
  const Cycle wheel_cycles = std::bit_ceil(delay_cycles + 1);
  const std::size_t link =
      (sizeof(TileChannels::Input) + sizeof(std::uint16_t) +
       (shape_->plan.intake != PortPlan::Intake::all ? bytes_of_a_receiver : 0)) *
          design.vcs +
      shape_->plan.senders * bytes_of_a_sender + rest_of_each;
  std::size_t fixed = subnetworks_.size() * design.topology->nodes() * link;
  for (const Kind& kind : kinds_of(options)) {
    const PlaneMap& map = kind.map;
    const Extras& extras = map.extras;
    // Tiles differ in size, and their last vector may be almost empty.
    const std::size_t lanes = divide_up(kind.routers, kind.tiles) + kind.vector_bits;
    const std::size_t frame_rows = 2 * map.channels + 2 * links.most_nodes * map.vcs;
    const std::size_t tile = (map.column_planes + frames * frame_rows) * lanes / 8 +
                             wheel_cycles * sizeof(Transit::Due) +
                             parcels_for_a_port * map.ports * sizeof(Parcel) + rest_of_tile;
    const std::size_t channel = sizeof(TileChannels::Input) +
                                (design.counts_channels ? sizeof(std::uint64_t) : 0) +
                                (extras.listed ? sizeof(std::uint64_t) : 0) +
                                (extras.output_speedup > 1 ? sizeof(std::uint16_t) : 0);
    const std::size_t port = TileChannels::output_bytes(map.vcs) + 2 * sizeof(TilePlan::Target) +
                             sizeof(PortTable::Feeder) +
                             (extras.slow_links ? 3 * sizeof(Cycle) : 0) +
                             (extras.output_speedup > 1 ? sizeof(Cycle) : 0);
    const std::size_t rest = rest_of_each * (1 + (extras.trees ? 2 : 0) + (extras.listed ? 1 : 0));
    fixed += kind.tiles * tile + kind.routers * (map.channels * channel + map.ports * port + rest);
  }
  const double room = static_cast<double>(shape_->ports) * design.packets_per_port();
  const double events = 2 * load.flit_visits * static_cast<double>(wheel_cycles);
  return static_cast<double>(fixed) +
         growth * (sizeof(PacketPool::Entry) * std::min(load.most_packets, room) +
                   sizeof(Event) * events);
}

double TileEstimates::tile_ns(const TileOptions& options, const NetworkLoad& load) const {
  const double awake = 1 - std::exp(-load.packets_in_flight / options.tiles);
  double ns = 2 * load.flit_visits + 20 * load.packet_visits;
  for (const Kind& kind : kinds_of(options)) {
    const double counters = kind.map.channels * (20.0 + 6 * kind.map.level_digits);
    // Any extra, and the lanes of endpoints, add lists that are made in every cycle.
    const bool has_more_lists =
        kind.map.extras != Extras() || shape_->plan.turns == PortPlan::Turns::lanes;
    ns += has_more_lists ? awake * kind.columns() * (200 + 20.0 * kind.map.channels) : 0;
    ns += awake * kind.columns() * ns_of_a_gate * counters +
          (kind.map.extras.listed ? 1 : awake) * switch_ns(kind, load);
  }
  const auto [routers, ports] = signalling(subnetworks_, shape_->links);
  return ns + awake * 1.3 * routers * ports;
}

// A module with any of the extras takes its longest way.
double TileEstimates::module_ns(const NetworkLoad& load) const {
  const Extras extras(subnetworks_[0], shape_->trees, shape_->links.has_slow_links, false);
  const double visits = load.flit_visits + load.packet_visits;
  // A flit changes the signals of about ten routers, until those have settled.
  const auto [routers, ports] = signalling(subnetworks_, shape_->links);
  const double busy_routers = routers > 0 ? routers * (1 - std::exp(-10 * visits / routers)) : 0;
  return (extras == Extras() ? 40 : 70) * visits + busy_routers * (35 + 5 * ports);
}

}  // namespace flitloom::detail
