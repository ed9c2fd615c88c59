#include <algorithm>
#include <bit>
#include <cmath>
#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/tiles/detail/estimates.hpp>

#include "tile.hpp"

namespace flitloom::detail {
namespace {

/// A wider vector than a tile has routers only moves empty lanes. Below 256 bits, though, Highway
/// does without the newer instructions for single bits.
unsigned best_width(std::size_t tile_routers) {
  const std::vector<unsigned> widths = tile_vector_widths();
  const auto found = std::ranges::lower_bound(widths, std::max<std::size_t>(tile_routers, 256));
  return found != widths.end() ? *found : widths.back();
}

}  // namespace

struct TileEstimates::Shape {
  PlaneMap planes;
  unsigned senders;
  bool holds_back;
  std::size_t routers = 0;
  TopologySurvey links{};
};

TileEstimates::TileEstimates(std::span<const VcDesign> subnetworks, const PortPlan& plan)
    : subnetworks_(subnetworks) {
  Shape shape{plane_map_of(subnetworks, plan.longest_packet_flits), plan.senders,
              plan.intake != PortPlan::Intake::all};
  for (const VcDesign& design : subnetworks) {
    shape.routers += design.topology->routers();
    shape.links.add(*design.topology);
  }
  shape_ = std::make_shared<Shape>(shape);
}

TileOptions TileEstimates::options(unsigned threads, unsigned vector_bits,
                                   std::uint32_t tile_routers) const {
  const std::size_t routers = shape_->routers;
  const std::size_t wanted = tile_routers > 0
                                 ? divide_up(routers, tile_routers)
                                 : round_up(divide_up(routers, TileOptions::full_routers), threads);
  const auto tiles = static_cast<std::uint32_t>(std::min(wanted, routers));
  return {tiles, vector_bits > 0 ? vector_bits : best_width(divide_up(routers, tiles))};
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
  const auto& [map, senders, holds_back, routers, links] = *shape_;
  const Cycle delay_cycles = longest_delay_cycles(design, links.longest_link_cycles);
  const Cycle frames = std::max(std::min(delay_cycles, TilePlan::longest_shift_cycles),
                                links.longest_node_link_cycles + router_credit_cycles(design, 0) +
                                    design.switch_traversal_cycles) +
                       1;
  const Cycle wheel_cycles = std::bit_ceil(delay_cycles + 1);
  // Tiles differ in size, and their last vector may be almost empty.
  const std::size_t lanes = divide_up(routers, options.tiles) + options.vector_bits;
  const std::size_t frame_rows = 2 * map.channels + 2 * links.most_nodes * map.vcs;
  const std::size_t tile = (map.column_planes + frames * frame_rows) * lanes / 8 +
                           wheel_cycles * sizeof(Transit::Due) +
                           parcels_for_a_port * map.ports * sizeof(Parcel) + rest_of_tile;
  const std::size_t channel = sizeof(TileChannels::Input) + sizeof(TileChannels::OutputVc) +
                              (design.counts_channels ? sizeof(std::uint64_t) : 0) +
                              (map.extras.output_speedup > 1 ? sizeof(std::uint16_t) : 0);
  const std::size_t port = sizeof(TileChannels::Output) + 2 * sizeof(TilePlan::Target) +
                           sizeof(PortTable::Feeder) +
                           (map.extras.slow_links ? 3 * sizeof(Cycle) : 0) +
                           (map.extras.output_speedup > 1 ? sizeof(Cycle) : 0);
  const std::size_t router =
      map.channels * channel + map.ports * port + rest_of_each * (map.extras.trees ? 3 : 1);
  const std::size_t link = (sizeof(TileChannels::Input) + sizeof(std::uint16_t) +
                            (holds_back ? bytes_of_a_receiver : 0)) *
                               design.vcs +
                           senders * bytes_of_a_sender + rest_of_each;
  const double room = static_cast<double>(routers * map.ports) * design.packets_per_port();
  const double events = 2 * load.flit_visits * static_cast<double>(wheel_cycles);
  return static_cast<double>(options.tiles * tile + routers * router +
                             subnetworks_.size() * design.topology->nodes() * link) +
         growth * (sizeof(PacketPool::Entry) * std::min(load.most_packets, room) +
                   sizeof(Event) * events);
}

double TileEstimates::tile_ns(const TileOptions& options, const NetworkLoad& load) const {
  const PlaneMap& map = shape_->planes;
  const double gates = map.channels * (30.0 + 2 * map.ports + 6 * map.level_digits) +
                       12.0 * map.switch_pairs +
                       (map.extras.has_rich_switch() ? 4.0 * map.channels * map.ports : 0) *
                           (map.extras.urgencies() + 1);
  const double columns = options.tiles * std::ceil(static_cast<double>(shape_->routers) /
                                                   options.tiles / options.vector_bits);
  const double awake = 1 - std::exp(-load.packets_in_flight / options.tiles);
  return awake * columns * 0.25 * gates + 2 * load.flit_visits + 20 * load.packet_visits;
}

// A module with any of the extras takes its longest way.
double TileEstimates::module_ns(const NetworkLoad& load) const {
  return (shape_->planes.extras == Extras() ? 40 : 70) * (load.flit_visits + load.packet_visits);
}

}  // namespace flitloom::detail
