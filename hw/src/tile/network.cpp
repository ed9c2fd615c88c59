#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <flitloom/hw/tile/network.hpp>
#include <flitloom/kernel/errors.hpp>

#include "tile/parts.hpp"
#include "virtual_channel/timing.hpp"

namespace flitloom::detail {
namespace {

/// A tile has a list of what is due for each cycle of its longest link, and a copy of the switch's
/// decisions for each cycle that the switch takes.
constexpr std::uint32_t max_link_cycles = 2000;
constexpr unsigned max_switch_allocation_cycles = 16;

std::uint32_t longest_link_cycles(const Topology& topology) {
  std::uint32_t longest = 1;
  for (RouterId router = 0, routers = topology.routers(); router < routers; ++router) {
    for (unsigned port = 0, ports = topology.ports(router); port < ports; ++port) {
      const Channel channel = topology.channel({router, port});
      longest = std::max(longest, channel.to != Channel::To::nothing ? channel.latency_cycles : 0);
    }
  }
  return longest;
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
      {!is_separable(design.vc_allocator), "a VC allocator that is not separable"},
      {design.switch_works_in_batches() || (!design.pipelined && design.routing_cycles > 1),
       "stages that are not pipelined"},
      {design.flow_control == FlowControl::store_and_forward, "store-and-forward flow control"},
      {design.switch_allocation_cycles > max_switch_allocation_cycles,
       fmt::format("switch allocation of more than {} cycles", max_switch_allocation_cycles)},
      {std::max(design.credit_cycles, longest_link_cycles(*design.topology)) > max_link_cycles,
       fmt::format("links of more than {} cycles", max_link_cycles)},
  };
  const auto* const found = std::ranges::find(lacks, true, &std::pair<bool, std::string>::first);
  return found != lacks.end() ? std::optional(found->second) : std::nullopt;
}

double tile_bytes(const VcDesign& design, const TileOptions& options, double packets) {
  const Topology& topology = *design.topology;
  const PlaneMap map(design, most_ports(topology), options.longest_packet_flits);
  const std::uint32_t link_cycles = longest_link_cycles(topology);
  const Cycle loop_cycles =
      router_flit_cycles(design, link_cycles) + router_credit_cycles(design, link_cycles);
  const Cycle frames = std::min(loop_cycles, TilePlan::longest_shift_cycles);
  // Tiles differ in size, and their last vector may be almost empty.
  const std::size_t lanes = divide_up(topology.routers(), options.tiles) + options.vector_bits;
  const std::size_t tile = (map.column_planes + frames * 2 * map.channels) * lanes / 8 +
                           2 * loop_cycles * sizeof(Transit::Due) +
                           std::size_t{8} * map.ports * sizeof(Parcel) + 10'000;
  const std::size_t channel = sizeof(TileChannels::Input) + 4 + (design.counts_channels ? 8 : 0);
  const std::size_t port =
      sizeof(TileChannels::Output) + 2 * sizeof(TilePlan::Target) + sizeof(PortTable::Feeder);
  const std::size_t router = map.channels * channel + map.ports * port + 60;
  const std::size_t node = 60 + (sizeof(TileChannels::Input) + 2) * design.vcs;
  const double room = 1.0 * topology.routers() * map.ports * design.packets_per_port();
  // A pool doubles when it is full.
  return static_cast<double>(options.tiles * tile + topology.routers() * router +
                             topology.nodes() * node) +
         2 * sizeof(PacketPool::Entry) * std::min(packets, room);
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
