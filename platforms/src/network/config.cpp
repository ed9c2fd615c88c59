#include <fmt/format.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/hw/routing/detail/parallel_links.hpp>
#include <flitloom/hw/topology/irregular.hpp>
#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>

#include "network/built_in.hpp"
#include "network/memory_check.hpp"
#include "network/trace_source.hpp"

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
                                            const Catalogue::TopologyEntry& entry,
                                            bool virtual_channels) {
  const auto name = settings.get<std::string>("router.routing");
  const bool damaged = !settings.get<Pairs>("network.failed_links").empty();
  const bool general = name == "up-down" || name == "shortest-paths";
  try {
    auto routing = detail::make_built_in_routing(name, topology, settings, virtual_channels);
    routing = routing ? routing : catalogue.routing(name)(topology, settings);
    return general && detail::keeps_parallel_links(settings)
               ? detail::over_parallel_links(routing, *topology)
               : routing;
  } catch (const ModelError& error) {
    if (general && !settings.given("router.routing")) {
      settings.refuse(damaged ? "network.failed_links" : entry.size_key, error.what());
    }
    const std::string remedy = damaged ? "up-down" : entry.default_routing;
    settings.refuse("router.routing", fmt::format("{} does not fit: {}{}", name, error.what(),
                                                  remedy == name ? "" : "; try " + remedy));
  }
}

void read_routers(const Settings& settings, const Catalogue& catalogue,
                  const TopologyPointer& topology, NetworkConfig& config) {
  const auto keep = [&]<class Design>(Design design) {
    design.topology = topology;
    if constexpr (std::is_same_v<Design, FlitDesign>) {
      config.design = CutThroughDesign{topology, nullptr};
      config.own_routers = std::move(design);
    } else {
      config.design = std::move(design);
    }
  };
  const auto& read = catalogue.router(settings.get<std::string>("router.kind"));
  std::visit(keep, settings.blaming("router.kind",
                                    [&] { return read(*topology, config.workload, settings); }));
}

void set_routing(const Settings& settings, const std::shared_ptr<const Routing>& routing,
                 NetworkConfig& config) {
  if (config.own_routers) {
    config.own_routers->routing = routing;
  }
  std::visit(
      [&](auto& design) {
        design.routing = routing;
        if (routing->adaptive() && !config.own_routers) {
          design.selection = settings.get<Selection>("router.selection");
        }
      },
      config.design);
}

void read_subnetworks(const Settings& settings, NetworkConfig& config) {
  constexpr const char* messages = "traffic.message_subnetworks";
  detail::Subnetworks& subnetworks = config.subnetworks;
  if (settings.has("network.subnetworks")) {
    subnetworks.count = settings.get<unsigned>("network.subnetworks");
  }
  if (subnetworks.count > 1 && config.workload.sends(PacketKind::read_request)) {
    const auto given = settings.get<std::vector<std::uint32_t>>(messages);
    if (given.size() != subnetworks.of_messages.size() ||
        std::ranges::max(given) >= subnetworks.count) {
      settings.refuse(messages,
                      fmt::format("give four subnetworks from 0 to {}", subnetworks.count - 1));
    }
    std::ranges::copy(given, subnetworks.of_messages.begin());
  }
}

bool has_wide_routers(const Topology& topology) { return topology.ports(0) > Topology::max_ports; }

Phases read_phases(const Settings& settings) {
  Phases phases{settings.get<Cycle>("run.warmup"), settings.get<Cycle>("run.cycles"),
                settings.get<Cycle>("run.drain"), settings.get<double>("run.precision")};
  if (phases.precision > 0) {
    phases.max_measured_cycles = settings.get<Cycle>("run.max_cycles");
  } else if (settings.has("run.sample_cycles")) {
    const auto change = [&](const std::string& phase) {
      return StoppingRule::Change{settings.get<double>(phase + "latency_change"),
                                  settings.get<double>(phase + "throughput_change")};
    };
    phases.stopping_rule = {settings.get<Cycle>("run.sample_cycles"), change("run."),
                            settings.get<double>("run.latency_limit"),
                            settings.get<bool>("run.find_warmup")
                                ? std::optional(change("run.warmup_"))
                                : std::nullopt};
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
  settings.default_to("router.routing", settings.given("router.table") ? "table"
                                        : failed.empty()               ? entry.default_routing
                                        : one_way                      ? "shortest-paths"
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
  return needed_bytes(config.topology(), router_model(config)->traits().bytes_per_port) *
         config.subnetworks.count;
}

void detail::check_network_memory(const Settings& settings, const Catalogue& catalogue,
                                  const Topology& topology, double bytes) {
  check_memory(settings, catalogue.topology(settings.get<std::string>("network.topology")).size_key,
               "a " + topology.description() + " with these buffers", bytes);
}

NetworkConfig network_config(Settings& settings, const Catalogue& catalogue, const Ranks& ranks) {
  return detail::read_network_config(settings, catalogue,
                                     detail::read_topology(settings, catalogue), ranks);
}

NetworkConfig detail::read_network_config(Settings& settings, const Catalogue& catalogue,
                                          const TopologyPointer& topology, const Ranks& ranks) {
  return read_network_config(settings, catalogue, topology, ranks, module_bytes);
}

NetworkConfig detail::read_network_config(Settings& settings, const Catalogue& catalogue,
                                          const TopologyPointer& topology, const Ranks& ranks,
                                          double (*least_bytes)(const NetworkConfig&)) {
  NetworkConfig config;
  config.ranks = ranks;
  config.workload = detail::read_workload(settings, catalogue, *topology);
  std::optional<Phases> phases;
  if (detail::has_trace(settings)) {
    detail::read_trace(settings, *topology, config.workload, phases);
    config.ranks = {};  // The dispatcher reaches every node, so every rank builds them all.
  }
  read_design(settings, catalogue, topology, ranks.size(), least_bytes, config);
  if (!config.workload.is_finite()) {
    config.phases = phases ? *phases : read_phases(settings);
  }
  return config;
}

void detail::read_design(Settings& settings, const Catalogue& catalogue,
                         const TopologyPointer& topology, unsigned ranks,
                         double (*least_bytes)(const NetworkConfig&), NetworkConfig& config) {
  const auto& entry = catalogue.topology(settings.get<std::string>("network.topology"));
  read_routers(settings, catalogue, topology, config);
  read_subnetworks(settings, config);
  if (!std::holds_alternative<VcDesign>(config.design)) {
    require_plain_network(settings, config, "routers other than router.kind=virtual-channel");
  }
  if (has_wide_routers(*topology) && match_name(settings.get<std::string>("router.routing"),
                                                Names{"table", "up-down", "shortest-paths"})) {
    settings.refuse("router.routing",
                    "routers of more than 64 ports need destination-tag, and no failed links");
  }
  check_network_memory(settings, catalogue, *topology, least_bytes(config) / ranks);
  const bool virtual_channels = router_model(config)->traits().buffers_inputs;
  set_routing(settings, read_routing(settings, catalogue, topology, entry, virtual_channels),
              config);
  router_model(config)->check(settings);
  config.seed = settings.get<std::uint64_t>("run.seed");
}

void detail::require_plain_network(const Settings& settings, const NetworkConfig& config,
                                   const char* user) {
  if (config.subnetworks.count > 1) {
    settings.refuse("network.subnetworks", fmt::format("{} cannot have several", user));
  }
  if (const auto& classes = config.workload.classes; !classes.empty()) {
    settings.refuse("class." + classes[1].class_name,
                    fmt::format("{} cannot have several classes of traffic", user));
  }
  if (has_wide_routers(config.topology())) {
    settings.refuse("network.radix",
                    fmt::format("{} cannot have more than {} ports", user, Topology::max_ports));
  }
}

}  // namespace flitloom
