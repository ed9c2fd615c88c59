#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <flitloom/hw/topology/irregular.hpp>
#include <flitloom/platforms/network/config.hpp>

#include "models.hpp"
#include "network/built_in.hpp"
#include "trace/formats.hpp"

namespace flitloom {
namespace {

using TopologyPointer = std::shared_ptr<const Topology>;

/// An upper estimate. The constants are measured: SystemC's objects make up most of them.
double needed_bytes(const Topology& topology, double bytes_per_port) {
  constexpr double bytes_per_module = 2600;
  double needed = bytes_per_module * topology.nodes();
  for (RouterId router = 0; router < topology.routers(); ++router) {
    needed += bytes_per_module + bytes_per_port * topology.ports(router);
  }
  return needed;
}

std::shared_ptr<const Routing> read_routing(const Settings& settings, const Catalogue& catalogue,
                                            const TopologyPointer& topology,
                                            const Catalogue::TopologyEntry& entry) {
  const auto name = settings.get<std::string>("router.routing");
  const bool damaged = !settings.get<Pairs>("network.failed_links").empty();
  const bool general = name == "up-down" || name == "shortest-paths";
  try {
    return catalogue.routing(name)(topology, settings);
  } catch (const ModelError& error) {
    if (general && !settings.given("router.routing")) {
      settings.refuse(damaged ? "network.failed_links" : entry.size_key, error.what());
    }
    const std::string remedy = damaged ? "up-down" : entry.default_routing;
    settings.refuse("router.routing", fmt::format("{} does not fit: {}{}", name, error.what(),
                                                  remedy == name ? "" : "; try " + remedy));
  }
}

CutThroughDesign read_cut_through(const Settings& settings, const Topology& topology) {
  CutThroughDesign design;
  design.transit_queue_packets = settings.get<std::uint32_t>("router.transit_queue");
  design.injection_queue_packets = settings.get<std::uint32_t>("router.injection_queue");
  design.bubble = settings.get<bool>("router.bubble");
  if (topology.ring_input({0, 0}) && design.bubble && design.transit_queue_packets < 2) {
    settings.refuse(
        "router.transit_queue",
        "the bubble rule needs at least 2 packets; raise it, or set router.bubble=false");
  }
  return design;
}

void check_routing(const Settings& settings, const CutThroughDesign& design) {
  if (design.routing->least_vcs() > 1) {
    settings.refuse(
        "router.routing",
        fmt::format("{} needs {} virtual channels; set router.kind=virtual-channel",
                    settings.get<std::string>("router.routing"), design.routing->least_vcs()));
  }
  const Topology& topology = *design.topology;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (topology.channel({router, port}).latency_cycles > 1) {
        settings.refuse("router.kind",
                        "a cut-through router's links take one cycle; for longer ones, set "
                        "router.kind=virtual-channel");
      }
    }
  }
}

void read_message_vcs(const Settings& settings, VcDesign& design) {
  const auto ranges = settings.get<Pairs>("router.message_vcs");
  if (!ranges.empty() && ranges.size() != packet_kinds - 1) {
    settings.refuse("router.message_vcs", "give four pairs [first, last], or none");
  }
  for (std::size_t kind = 0; kind < ranges.size(); ++kind) {
    const auto [first, last] = ranges[kind];
    if (first > last || last >= design.vcs) {
      settings.refuse("router.message_vcs",
                      fmt::format("channels {} to {} are not among the router's 0 to {}", first,
                                  last, design.vcs - 1));
    }
    design.vcs_by_kind[kind + 1] =
        VcRange::of(static_cast<unsigned>(first), static_cast<unsigned>(last - first + 1));
  }
}

VcDesign read_virtual_channel(const Settings& settings, const Workload& workload) {
  const auto read = [&](const std::string& name) {
    return settings.get<unsigned>("router." + name);
  };
  VcDesign design;
  design.vcs = read("vcs");
  design.depth_flits = read("vc_depth");
  design.routing_cycles = read("routing_cycles");
  design.vc_allocation_cycles = read("vc_allocation_cycles");
  design.switch_allocation_cycles = read("switch_allocation_cycles");
  design.switch_traversal_cycles = read("switch_traversal_cycles");
  design.credit_cycles = read("credit_cycles");
  design.vc_allocator = settings.get<AllocatorKind>("router.vc_allocator");
  design.switch_allocator = settings.get<AllocatorKind>("router.switch_allocator");
  if (design.vc_allocator == AllocatorKind::islip) {
    design.vc_allocator_iterations = read("vc_allocator_iterations");
  }
  if (design.switch_allocator == AllocatorKind::islip) {
    design.switch_allocator_iterations = read("switch_allocator_iterations");
  }
  design.flow_control = settings.get<FlowControl>("router.flow_control");
  design.pipelined = settings.get<bool>("router.pipelined");
  design.speculative = settings.get<bool>("router.speculative");
  design.hold_switch = settings.get<bool>("router.hold_switch");
  design.wait_for_tail_credit = settings.get<bool>("router.wait_for_tail_credit");
  design.input_speedup = read("input_speedup");
  design.output_speedup = read("output_speedup");
  design.steps_per_1000_cycles =
      static_cast<unsigned>(std::lround(1000 * settings.get<double>("router.internal_speedup")));
  if (workload.request_reply) {
    read_message_vcs(settings, design);
  }
  const auto [shortest, longest] = std::ranges::minmax(workload.all_flits());
  design.shortest_packet_flits = shortest;
  if (design.flow_control != FlowControl::wormhole && longest > design.depth_flits) {
    settings.refuse("router.flow_control",
                    fmt::format("a buffer must hold a whole packet; raise router.vc_depth from {} "
                                "to {}, or use wormhole",
                                design.depth_flits, longest));
  }
  return design;
}

void check_routing(const Settings& settings, const VcDesign& design) {
  for (const VcRange range : design.vcs_by_kind) {
    if (const unsigned vcs = range.count > 0 ? range.count : design.vcs;
        vcs < design.routing->least_vcs()) {
      settings.refuse(
          range.count > 0 ? "router.message_vcs" : "router.vcs",
          fmt::format(
              "{} routing needs at least {} virtual channels here to avoid deadlock, not {}",
              settings.get<std::string>("router.routing"), design.routing->least_vcs(), vcs));
    }
  }
  VcDesign plain = design;
  plain.input_speedup = plain.output_speedup = 1;
  settings.blaming("router.vcs", [&] { plain.check(); });
  settings.blaming(design.input_speedup > design.output_speedup ? "router.input_speedup"
                                                                : "router.output_speedup",
                   [&] { design.check(); });
}

double bytes_per_port(const CutThroughDesign& design) {
  return 900 + double{sizeof(Packet)} *
                   std::max(design.transit_queue_packets, design.injection_queue_packets);
}

double bytes_per_port(const VcDesign& design) {
  return 1500 + 50.0 * design.vcs + 112.0 * design.packets_per_port();
}

Phases read_phases(const Settings& settings) {
  Phases phases{settings.get<Cycle>("run.warmup"), settings.get<Cycle>("run.cycles"),
                settings.get<Cycle>("run.drain"), settings.get<double>("run.precision")};
  if (phases.precision > 0) {
    phases.max_measured_cycles = settings.get<Cycle>("run.max_cycles");
  }
  return phases;
}

}  // namespace

TopologyPointer detail::read_topology(Settings& settings, const Catalogue& catalogue) {
  const auto& entry = catalogue.topology(settings.get<std::string>("network.topology"));
  const TopologyPointer whole = settings.blaming(entry.size_key, [&] {
    TopologyPointer made = entry.make(settings);
    if (made->nodes() < 2 || made->nodes() > Topology::max_nodes ||
        made->routers() > Topology::max_routers) {
      throw ModelError(fmt::format("a network has 2 to {} nodes", Topology::max_nodes));
    }
    return made;
  });
  std::vector<RouterPair> failed;
  for (const auto& [one, other] : settings.get<Pairs>("network.failed_links")) {
    failed.push_back({static_cast<RouterId>(one), static_cast<RouterId>(other)});
  }
  const bool one_way = whole->exit(0).router != whole->entry(0).router;
  settings.default_to("router.routing", failed.empty() ? entry.default_routing
                                        : one_way      ? "shortest-paths"
                                                       : "up-down");
  return settings.blaming("network.failed_links", [&] { return with_failed_links(whole, failed); });
}

const Topology& NetworkConfig::topology() const {
  return *std::visit([](const auto& chosen) { return chosen.topology.get(); }, design);
}

const Routing& NetworkConfig::routing() const {
  return *std::visit([](const auto& chosen) { return chosen.routing.get(); }, design);
}

double detail::module_bytes(const NetworkConfig& config) {
  return std::visit(
      [](const auto& design) { return needed_bytes(*design.topology, bytes_per_port(design)); },
      config.design);
}

void detail::check_network_memory(const Settings& settings, const Catalogue& catalogue,
                                  const Topology& topology, double bytes) {
  check_memory(settings, catalogue.topology(settings.get<std::string>("network.topology")).size_key,
               "a " + topology.description() + " with these buffers", bytes);
}

NetworkConfig network_config(Settings& settings, const Catalogue& catalogue, const Ranks& ranks) {
  return detail::read_network_config(settings, catalogue, ranks, detail::module_bytes);
}

NetworkConfig detail::read_network_config(Settings& settings, const Catalogue& catalogue,
                                          const Ranks& ranks,
                                          double (*least_bytes)(const NetworkConfig&)) {
  const auto& entry = catalogue.topology(settings.get<std::string>("network.topology"));
  const TopologyPointer topology = detail::read_topology(settings, catalogue);
  NetworkConfig config;
  config.ranks = ranks;
  config.workload = detail::read_workload(settings, catalogue, *topology);
  std::optional<Phases> phases;
  if (detail::has_trace(settings)) {
    detail::read_trace(settings, *topology, config.workload, phases);
    config.ranks = {};  // The dispatcher reaches every node, so every rank builds them all.
  }
  if (detail::has_virtual_channels(settings)) {
    config.design = read_virtual_channel(settings, config.workload);
  } else {
    config.design = read_cut_through(settings, *topology);
  }
  std::visit(
      [&](auto& design) {
        design.topology = topology;
        check_network_memory(settings, catalogue, *topology, least_bytes(config) / ranks.size());
        design.routing = read_routing(settings, catalogue, topology, entry);
        if (design.routing->adaptive()) {
          design.selection = settings.get<Selection>("router.selection");
        }
        check_routing(settings, design);
      },
      config.design);
  if (!config.workload.is_finite()) {
    config.phases = phases ? *phases : read_phases(settings);
  }
  config.seed = settings.get<std::uint64_t>("run.seed");
  return config;
}

}  // namespace flitloom
