#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <deque>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/tiles/detail/network.hpp>

#include "parts.hpp"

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
  if (const std::vector<TileLack> lacks = what_tiles_lack(design); !lacks.empty()) {
    throw ModelError("tiles do not model " + lacks[0].what);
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

std::vector<TileLack> what_tiles_lack(const VcDesign& design) {
  std::vector<TileLack> lacks;
  const auto lack = [&](bool asked, const std::string& what, const char* parameter) {
    if (asked) {
      lacks.push_back({what, parameter});
    }
  };
  lack(design.priority != Priority::none, "priorities", "priority");
  lack(design.shared_buffer.has_value(), "shared buffers", "buffer_policy");
  lack(design.classes() > 1, "several classes of traffic", "");
  lack(most_ports(*design.topology) > Topology::max_ports, "routers of more than 64 ports", "");
  lack(design.output_buffer_flits > 0, "limited output buffers", "output_buffer_flits");
  lack(design.topology->has_slow_links(), "narrow or slowly clocked links", "");
  lack(design.trees != nullptr, "multicast or reduction", "");
  lack(design.speculative, "speculation", "speculative");
  lack(design.hold_switch, "a held switch", "hold_switch");
  lack(design.input_speedup > 1, "a speed-up", "input_speedup");
  lack(design.output_speedup > 1, "a speed-up", "output_speedup");
  lack(design.steps_per_1000_cycles > 1000, "a speed-up", "internal_speedup");
  lack(!is_separable(design.vc_allocator), "a VC allocator that is not separable", "vc_allocator");
  lack(!has_gates(design.switch_allocator), "this switch allocator", "switch_allocator");
  lack(design.switch_works_in_batches() || (!design.pipelined && design.routing_cycles > 1),
       "long stages that are not pipelined", "pipelined");
  lack(design.flow_control == FlowControl::store_and_forward, "store-and-forward", "flow_control");
  lack(design.switch_allocation_cycles > max_switch_allocation_cycles,
       fmt::format("switch allocation of more than {} cycles", max_switch_allocation_cycles),
       "switch_allocation_cycles");
  const std::string too_long = fmt::format(" of more than {} cycles", max_link_cycles);
  lack(design.credit_cycles > max_link_cycles, "a credit delay" + too_long, "credit_cycles");
  lack(longest_link_cycles(*design.topology) > max_link_cycles,
       "links" + too_long + " (network.link_cycles, network.node_link_cycles, link.NAME.cycles)",
       "");
  return lacks;
}

double tile_bytes(const VcDesign& design, const TileOptions& options, double packets,
                  double flit_visits) {
  // Measured: a tile's SystemC objects and agendas, and the small tables of a router or a node.
  constexpr std::size_t rest_of_tile = 10'000;
  constexpr std::size_t rest_of_each = 60;
  constexpr std::size_t parcels_for_a_port = 8;
  // A vector holds up to twice its size, and while it grows the old storage too.
  constexpr double growth = 3;

  const Topology& topology = *design.topology;
  const PlaneMap map(design, most_ports(topology), options.longest_packet_flits);
  const std::uint32_t link_cycles = longest_link_cycles(topology);
  const Cycle loop_cycles =
      router_flit_cycles(design, link_cycles) + router_credit_cycles(design, link_cycles);
  const Cycle frames = std::min(loop_cycles, TilePlan::longest_shift_cycles);
  const Cycle wheel_cycles = std::bit_ceil(loop_cycles + 1);
  // Tiles differ in size, and their last vector may be almost empty.
  const std::size_t lanes = divide_up(topology.routers(), options.tiles) + options.vector_bits;
  const std::size_t tile = (map.column_planes + frames * 2 * map.channels) * lanes / 8 +
                           wheel_cycles * sizeof(Transit::Due) +
                           parcels_for_a_port * map.ports * sizeof(Parcel) + rest_of_tile;
  const std::size_t channel = sizeof(TileChannels::Input) + sizeof(TileChannels::OutputVc) +
                              (design.counts_channels ? sizeof(std::uint64_t) : 0);
  const std::size_t port =
      sizeof(TileChannels::Output) + 2 * sizeof(TilePlan::Target) + sizeof(PortTable::Feeder);
  const std::size_t router = map.channels * channel + map.ports * port + rest_of_each;
  const std::size_t node =
      (sizeof(TileChannels::Input) + sizeof(std::uint16_t)) * design.vcs + rest_of_each;
  const double room = 1.0 * topology.routers() * map.ports * design.packets_per_port();
  const double events = 2 * flit_visits * static_cast<double>(wheel_cycles);
  return static_cast<double>(options.tiles * tile + topology.routers() * router +
                             topology.nodes() * node) +
         growth * (sizeof(PacketPool::Entry) * std::min(packets, room) + sizeof(Event) * events);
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
