#include "network.hpp"

#include <algorithm>
#include <flitloom/hw/network_interface/detail/message_modules.hpp>
#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/hw/virtual_channel/detail/bypass.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/tiles/detail/estimates.hpp>

namespace flitloom::detail {
namespace {

/// The routers' random streams follow from it.
constexpr const char* routers_name = "routers";

std::vector<TlmConfig::Subnetwork> subnetworks_of(const TlmConfig& config) {
  std::vector<TlmConfig::Subnetwork> all = config.subnetworks;
  if (all.empty()) {
    std::visit(
        [&](const auto& one) {
          all.push_back({one.topology, one.routing, config.options.flit_bytes});
        },
        config.design);
  }
  for (const auto& [topology, routing, flit_bytes, selector] : all) {
    if (!topology || !routing || flit_bytes == 0 || topology->nodes() != all[0].topology->nodes()) {
      throw ModelError(
          "each subnetwork needs a topology with the same nodes, a routing, and flit_bytes of at "
          "least 1");
    }
  }
  if (all.size() > 1 && !std::holds_alternative<VcDesign>(config.design)) {
    throw ModelError("several subnetworks need virtual-channel routers");
  }
  if (std::ranges::max(config.message_subnetworks) >= all.size()) {
    throw ModelError("TlmConfig::message_subnetworks names a subnetwork that does not exist");
  }
  return all;
}

/// What a router spends on a head, and not on the flits behind it.
Cycle cycles_of_a_head_alone(const VcDesign& design) {
  if (design.bypass != Bypass::none) {
    return 0;
  }
  return design.routing_cycles + (design.speculative ? design.vc_allocation_cycles -
                                                           std::min(design.vc_allocation_cycles,
                                                                    design.switch_allocation_cycles)
                                                     : design.vc_allocation_cycles);
}

}  // namespace

TlmNetwork::TlmNetwork(const TlmConfig& config)
    : options_(config.options),
      design_(config.design),
      subnetworks_(subnetworks_of(config)),
      ways_(subnetworks_.size()) {
  std::visit(
      [&](auto& one) {
        one.topology = subnetworks_[0].topology;
        one.routing = subnetworks_[0].routing;
      },
      design_);
  const auto* const channels = std::get_if<VcDesign>(&design_);
  if (channels == nullptr) {
    if (options_.routers == TlmOptions::Routers::tiles) {
      throw ModelError("tiles model only virtual-channel routers (TlmOptions::routers)");
    }
    return;
  }
  if (options_.packet_flits > channels->most_packet_flits()) {
    throw ModelError("this flow control needs TlmOptions::packet_flits to fit a virtual channel");
  }
  for (const TlmConfig::Subnetwork& own : subnetworks_) {
    VcDesign& design = vc_designs_.emplace_back(*channels);
    design.topology = own.topology;
    design.routing = own.routing;
    design.selector = own.selector ? own.selector : design.selector;
    design.shortest_packet_flits = 1;
    design.check();
  }
}

auto TlmNetwork::way_of(NodeId source, NodeId destination, unsigned subnetwork) const -> Way {
  const Topology& topology = *subnetworks_[subnetwork].topology;
  const auto* const channels = std::get_if<VcDesign>(&design_);
  const auto* const own = std::get_if<FlitDesign>(&design_);
  if (own != nullptr && own->zero_load_cycles) {
    return {own->zero_load_cycles({.source = source, .destination = destination})};
  }
  RandomStream random(0, "path");
  const std::vector<RouterPort> path = sample_path(
      topology, *subnetworks_[subnetwork].routing, {.source = source, .destination = destination},
      channels != nullptr ? channels->vcs_for(PacketKind::data)
                          : VcRange::of(0, own != nullptr ? own->vcs : 1),
      random);
  if (channels == nullptr && own == nullptr) {
    return {cut_through_zero_load_cycles(static_cast<std::uint32_t>(path.size() - 1), 1)};
  }
  // The node of a virtual-channel router has a register behind its link.
  const Cycle register_cycles = channels != nullptr ? 1 : 0;
  const Cycle router_cycles = own != nullptr ? own->router_cycles : channels->router_cycles();
  Way way{topology.channel(path.back()).latency_cycles +
          (own != nullptr ? own->interface_cycles : register_cycles)};
  for (unsigned input = 0; const RouterPort& output : path) {
    const Channel channel = topology.channel(output);
    const bool to_node = &output == &path.back();
    way.head_cycles += channel.latency_cycles + router_cycles;
    if (channels != nullptr) {
      way.head_cycles +=
          turn_cycles(*channels, {input, bit(output.port), &output == path.data(), to_node}) +
          (hop_flit_cycles(*channels, channel.latency_cycles) == 0 ? 1 : 0);
    }
    input = channel.input;
    if (channels != nullptr && channel.to == Channel::To::router &&
        topology.link_flit_rate(output) < 1) {
      const auto routers_behind = static_cast<Cycle>(&path.back() - &output);
      way.slow_links.push_back(
          {topology.link_flit_rate(output), routers_behind * cycles_of_a_head_alone(*channels)});
    }
  }
  if (channels != nullptr && channels->bypass != Bypass::none) {
    way.head_cycles = topology.channel(path.back()).latency_cycles + register_cycles +
                      bypass_path_cycles(*channels, topology, path);
  }
  return way;
}

Cycle TlmNetwork::zero_load_cycles(const TlmMessage& message) {
  // A rate such as a third is not exact, but the link's pace is.
  constexpr double rounding = 1e-6;
  Way& way = ways_[message.subnetwork][std::uint64_t{message.source} << 32U | message.destination];
  if (way.head_cycles == 0) {
    way = way_of(message.source, message.destination, message.subnetwork);
  }
  Cycle tail_cycles = message.flits - 1;
  for (const auto& [flit_rate, regained_cycles] : way.slow_links) {
    const auto spread =
        static_cast<Cycle>(static_cast<double>(message.flits - 1) / flit_rate + rounding);
    tail_cycles = std::max(tail_cycles, spread - std::min(spread, regained_cycles));
  }
  return way.head_cycles + tail_cycles;
}

bool TlmNetwork::has_a_choice() const {
  return options_.routers == TlmOptions::Routers::automatic && !options_.loosely_timed &&
         !vc_designs_.empty() && lacks_of(NetworkKind::tiles, needs_of(vc_designs_)).empty();
}

std::unique_ptr<Routers> TlmNetwork::make_routers(std::size_t initiators) const {
  if (const auto* queues = std::get_if<CutThroughDesign>(&design_)) {
    return std::make_unique<PacketModules<CutThroughNetwork>>(routers_name, *queues);
  }
  if (const auto* own = std::get_if<FlitDesign>(&design_)) {
    return std::make_unique<PacketModules<FlitNetwork>>(routers_name, *own);
  }
  return make_vc_routers(initiators);
}

// Nothing is known of a platform's traffic, so every other initiator is taken to have a packet
// under way. Those that carry data and those that do not are equally many.
std::unique_ptr<Routers> TlmNetwork::make_vc_routers(std::size_t initiators) const {
  const PortPlan plan{.longest_packet_flits = options_.packet_flits};
  const bool forced = options_.routers == TlmOptions::Routers::tiles;
  if (forced || has_a_choice()) {
    const TileEstimates estimates(vc_designs_, plan);
    const TileOptions tiles = estimates.options(std::max(options_.simulation.threads, 1U));
    const double packets = static_cast<double>(initiators) / 2;
    const double flits = (1.0 + options_.packet_flits) / 2;
    const double visits = packets / static_cast<double>(vc_designs_[0].pipeline_cycles() + 2);
    const NetworkLoad load{visits, visits * flits, packets, packets};
    if (forced || estimates.tile_ns(tiles, load) < estimates.module_ns(load)) {
      return make_tiles(routers_name, vc_designs_, plan, tiles);
    }
  }
  return make_message_modules(routers_name, vc_designs_, plan);
}

}  // namespace flitloom::detail
