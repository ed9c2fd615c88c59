#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <flitloom/hw/tile/network.hpp>
#include <flitloom/kernel/errors.hpp>

#include "tile/parts.hpp"

namespace flitloom::detail {
namespace {

/// A tile has a list of what is due for each cycle of its longest link, and a copy of the switch's
/// decisions for each cycle that the switch takes.
constexpr std::uint32_t max_link_cycles = 2000;
constexpr unsigned max_switch_allocation_cycles = 16;

bool has_long_link(const Topology& topology) {
  for (RouterId router = 0, routers = topology.routers(); router < routers; ++router) {
    for (unsigned port = 0, ports = topology.ports(router); port < ports; ++port) {
      if (const Channel channel = topology.channel({router, port});
          channel.to != Channel::To::nothing && channel.latency_cycles > max_link_cycles) {
        return true;
      }
    }
  }
  return false;
}

const VcDesign& checked(const VcDesign& design) {
  design.check();
  if (const auto lack = what_tiles_lack(design)) {
    throw ModelError("tiles do not model " + *lack);
  }
  return design;
}

}  // namespace

std::vector<unsigned> tile_vector_widths() {
  std::vector<unsigned> widths;
  for (const TileLogic& logic : tile_logics()) {
    widths.push_back(logic.vector_bits);
  }
  return widths;
}

std::optional<std::string> what_tiles_lack(const VcDesign& design) {
  const std::initializer_list<std::pair<bool, std::string>> lacks = {
      {design.speculative, "speculation"},
      {design.hold_switch, "a held switch"},
      {design.input_speedup > 1 || design.output_speedup > 1 || design.steps_per_1000_cycles > 1000,
       "a speed-up"},
      {design.vc_allocator == AllocatorKind::wavefront ||
           design.switch_allocator == AllocatorKind::wavefront,
       "the wavefront allocator"},
      {design.switch_works_in_batches() || (!design.pipelined && design.routing_cycles > 1),
       "stages that are not pipelined"},
      {design.flow_control == FlowControl::store_and_forward, "store-and-forward flow control"},
      {design.switch_allocation_cycles > max_switch_allocation_cycles,
       fmt::format("switch allocation of more than {} cycles", max_switch_allocation_cycles)},
      {design.credit_cycles > max_link_cycles || has_long_link(*design.topology),
       fmt::format("links of more than {} cycles", max_link_cycles)},
  };
  const auto* const found = std::ranges::find(lacks, true, &std::pair<bool, std::string>::first);
  return found != lacks.end() ? std::optional(found->second) : std::nullopt;
}

double tile_bytes(const VcDesign& design) {
  const PlaneMap map(design, most_ports(*design.topology), 65535);
  constexpr double usual_frames = 12;
  // A tile may fill little more than half of its last vector.
  const double planes = 2 * (map.column_planes + usual_frames * 2 * map.channels) / 8;
  const double channel = sizeof(TileChannels::Input) + 2 * sizeof(std::uint16_t) +
                         (design.counts_channels ? sizeof(std::uint64_t) : 0);
  const double port =
      sizeof(TileChannels::Output) + 2 * sizeof(TilePlan::Target) + sizeof(PortTable::Feeder);
  constexpr double rest_of_router = 100;
  const double node = 60.0 + (sizeof(TileChannels::Input) + sizeof(std::uint16_t)) * design.vcs;
  return design.topology->routers() *
             (planes + map.channels * channel + map.ports * port + rest_of_router) +
         design.topology->nodes() * node;
}

double tile_gates(const VcDesign& design) {
  const PlaneMap map(design, most_ports(*design.topology), design.shortest_packet_flits);
  return map.channels * (30.0 + 2 * map.ports + 6 * map.level_digits) +
         12.0 * map.ports * map.ports;
}

struct TiledNetwork::Links {
  std::deque<Link<Parcel>> all;
  std::vector<std::vector<Link<Parcel>*>> out_of;  // By tile, in the order of its neighbours.
  std::vector<std::vector<Link<Parcel>*>> into;
};

TiledNetwork::TiledNetwork(const sc_core::sc_module_name& name, const VcDesign& design,
                           const TileOptions& options)
    : sc_module(name),
      map_(std::make_unique<TileMap>(this->name(), checked(design), options)),
      links_(std::make_unique<Links>()) {
  links_->out_of.resize(tiles());
  links_->into.resize(tiles());
  for (std::uint32_t tile = 0; tile < tiles(); ++tile) {
    for (const TileMap::Neighbour& neighbour : map_->tiles[tile].neighbours) {
      Link<Parcel>& link = links_->all.emplace_back(neighbour.latency_cycles);
      links_->out_of[tile].push_back(&link);
      links_->into[neighbour.tile].push_back(&link);
    }
  }
}

TiledNetwork::~TiledNetwork() = default;

const VcDesign& TiledNetwork::design() const { return map_->design; }

std::uint32_t TiledNetwork::tiles() const { return static_cast<std::uint32_t>(map_->tiles.size()); }

std::span<const NodeId> TiledNetwork::nodes(std::uint32_t tile) const {
  return map_->tiles[tile].nodes;
}

// Tiles with close numbers are close in the network, so threads get runs of them.
void TiledNetwork::attach(std::uint32_t tile, ComponentBase& component, TilePorts& ports) {
  for (Link<Parcel>* link : links_->out_of[tile]) {
    ports.out(*link);
  }
  for (Link<Parcel>* link : links_->into[tile]) {
    ports.in(*link);
  }
  component.place({tile, 0, 0});
}

Tile TiledNetwork::make_tile(Setup& setup, std::uint32_t tile, const TilePorts& ports) const {
  return {setup, ports, *map_, tile};
}

}  // namespace flitloom::detail
