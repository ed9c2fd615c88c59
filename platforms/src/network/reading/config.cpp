#include <fmt/format.h>

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/testbench/described/detail/setting.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/reading/built_in.hpp"
#include "network/reading/failures.hpp"
#include "network/reading/memory_check.hpp"
#include "network/reading/routing_choice.hpp"
#include "network/reading/structure.hpp"
#include "network/routers/flow_control.hpp"
#include "network/sources/agents.hpp"
#include "network/sources/endpoints.hpp"
#include "network/sources/service.hpp"
#include "network/sources/source.hpp"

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

/// What NetworkConfig::design holds for routers that are not built in. No router is made from it,
/// and only kind_of tells it from a real one.
RouterDesign without_routers(const TopologyPointer& topology) {
  return CutThroughDesign{topology, nullptr};
}

void read_routers(const Settings& settings, const Catalogue& catalogue,
                  const TopologyPointer& topology, NetworkConfig& config) {
  if (config.plan->described) {
    config.design = without_routers(topology);
    return;
  }
  const auto keep = [&]<class Design>(Design design) {
    design.topology = topology;
    if constexpr (std::is_same_v<Design, FlitDesign>) {
      config.design = without_routers(topology);
      config.own_routers = std::move(design);
    } else {
      config.design = std::move(design);
    }
  };
  const auto& read = catalogue.router(settings.get<std::string>("router.kind"));
  std::visit(keep, settings.blaming("router.kind",
                                    [&] { return read(*topology, config.workload, settings); }));
}

void read_subnetworks(const Settings& settings, NetworkConfig& config) {
  detail::Subnetworks& subnetworks = config.subnetworks;
  subnetworks.count = detail::count_subnetworks(settings);
  std::array<std::uint8_t, 4> of_messages{};
  if (config.workload.sends(PacketKind::read_request) && !config.workload.has_tasks()) {
    of_messages = detail::read_message_subnetworks(settings, subnetworks.count);
    std::ranges::copy(of_messages, subnetworks.of_messages.begin());
  }
  if (!detail::guarantee_key(settings).empty()) {
    subnetworks.by_class = detail::read_class_subnetworks(settings, of_messages);
  }
}

/// Reads its routing, and checks that the routers fit it.
detail::SubnetworkDesign read_part(Settings& settings, const Catalogue& catalogue,
                                   const TopologyPointer& topology, unsigned index,
                                   NetworkConfig& config, const NetworkConfig* earlier = nullptr) {
  if (detail::kind_of(config) == detail::NetworkKind::deflection) {
    detail::refuse_beyond_own_routing(settings, config);
    // The routing is part of the router.
    detail::RoutingChoice own{"minimal", config.own_routers.value().routing};
    detail::set_routing(settings, catalogue, own, config);
    return {own, topology};
  }
  const std::string name = detail::read_routing_name(settings, catalogue, *topology, index);
  const detail::InSubnetwork scope(settings, index);
  const bool is_kept = earlier != nullptr && earlier->plan->routing.name == name &&
                       detail::kind_of(*earlier) == detail::kind_of(config);
  detail::RoutingChoice choice =
      is_kept ? earlier->plan->routing
              : detail::read_routing(settings, catalogue, topology, name, config);
  std::visit([&](auto& design) { design.topology = topology; }, config.design);
  detail::set_routing(settings, catalogue, choice, config);
  if (auto* const channels = std::get_if<VcDesign>(&config.design)) {
    detail::fit_flow_control(settings, *channels);
    choice.routing = channels->routing;
  }
  detail::router_model(config)->check(settings);
  return {choice, topology};
}

void read_other_parts(Settings& settings, const Catalogue& catalogue, NetworkConfig& config) {
  const NodeId nodes = config.topology().nodes();
  for (unsigned index = 1; index < config.subnetworks.count; ++index) {
    const TopologyPointer topology = detail::read_structure(settings, catalogue, index);
    if (topology->nodes() != nodes) {
      const std::string key = detail::first_key_in(settings, fmt::format("subnetwork.{}", index));
      settings.refuse(
          key.empty() ? detail::first_key_in(settings, "subnetwork") : key,
          fmt::format("all subnetworks join the same nodes, but subnetwork 0 has {} and "
                      "subnetwork {} has {}",
                      nodes, index, topology->nodes()));
    }
    config.plan->parts.push_back(read_part(settings, catalogue, topology, index, config));
  }
  config = detail::subnetwork_config(config, 0);
}

/// Comes before the first subnetwork is read, so that a refusal gives the depth that all need.
void check_on_off_of_all_parts(Settings& settings, const Catalogue& catalogue,
                               const Topology& first, const NetworkConfig& config) {
  const auto* const design = std::get_if<VcDesign>(&config.design);
  if (design == nullptr || design->backpressure != Backpressure::on_off) {
    return;
  }
  std::uint32_t longest = detail::link_range(first).longest_cycles;
  for (unsigned index = 1; index < config.subnetworks.count; ++index) {
    const TopologyPointer own = detail::read_structure(settings, catalogue, index);
    longest = std::max(longest, detail::link_range(*own).longest_cycles);
  }
  detail::check_on_off(settings, *design, longest);
}

StoppingRule read_stopping_rule(const Settings& settings) {
  const auto change = [&](const std::string& phase) {
    return StoppingRule::Change{settings.get<double>(phase + "latency_change"),
                                settings.get<double>(phase + "throughput_change")};
  };
  return {
      settings.get<Cycle>("run.sample_cycles"), change("run."),
      settings.get<double>("run.latency_limit"),
      settings.get<bool>("run.find_warmup") ? std::optional(change("run.warmup_")) : std::nullopt};
}

Phases read_phases(const Settings& settings) {
  Phases phases{settings.get<Cycle>("run.warmup"), settings.get<Cycle>("run.cycles"),
                settings.get<Cycle>("run.drain"), settings.get<double>("run.precision")};
  if (phases.precision > 0) {
    phases.max_measured_cycles = settings.get<Cycle>("run.max_cycles");
  } else if (settings.has("run.sample_cycles")) {
    phases.stopping_rule = read_stopping_rule(settings);
  }
  return phases;
}

std::vector<StoppingRule> read_class_rules(Settings& settings, const Workload& workload) {
  std::vector<StoppingRule> rules;
  for (const Workload& own : workload.classes) {
    settings.overlay("run", "class." + own.class_name);
    rules.push_back(read_stopping_rule(settings));
  }
  settings.overlay("run", "");
  return rules;
}

}  // namespace

TopologyPointer detail::read_topology(Settings& settings, const Catalogue& catalogue) {
  return read_structure(settings, catalogue, 0);
}

NetworkConfig detail::subnetwork_config(NetworkConfig config, unsigned index) {
  if (auto* const design = std::get_if<VcDesign>(&config.design)) {
    if (!config.plan->parts.empty()) {
      const SubnetworkDesign& part = config.plan->parts[index];
      design->topology = part.topology;
      design->routing = part.routing;
      design->selector = part.selector;
      config.plan->routing = part;
    }
    design->trees = config.plan->trees.empty() ? nullptr : config.plan->trees[index];
  }
  return config;
}

bool detail::offers_load(const NetworkConfig& config, NodeId node) {
  return !config.plan->endpoints || config.plan->endpoints->initiates(node);
}

unsigned detail::least_vcs_of_all(const NetworkConfig& config) {
  unsigned least = config.routing().least_vcs();
  for (const SubnetworkDesign& part : config.plan->parts) {
    least = std::max(least, part.routing->least_vcs());
  }
  return least;
}

bool detail::has_agents(const NetworkConfig& config) {
  return config.plan->endpoints && !config.plan->endpoints->agents.empty();
}

NodeId detail::offering_nodes(const NetworkConfig& config) {
  const NodeId nodes = config.topology().nodes();
  NodeId offering = config.plan->endpoints ? 0 : nodes;
  for (NodeId node = 0; config.plan->endpoints && node < nodes; ++node) {
    offering += config.plan->endpoints->initiates(node) ? 1U : 0U;
  }
  return offering;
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
                                          double (*least_bytes)(const NetworkConfig&),
                                          std::shared_ptr<const DescribedSetting> described,
                                          const NetworkConfig* earlier) {
  NetworkConfig config;
  config.plan->described = std::move(described);
  config.ranks = ranks;
  default_to_priorities(settings);
  std::optional<EndpointTraffic> endpoints;
  if (has_endpoints(settings)) {
    endpoints = read_endpoints(settings, catalogue, *topology, config.workload);
    config.ranks = {};  // An endpoint reaches every other, so every rank builds them all.
  } else {
    config.workload = read_workload(settings, catalogue, *topology);
  }
  std::optional<Phases> phases;
  if (detail::has_trace(settings)) {
    if (earlier != nullptr) {
      config.workload = earlier->workload;
    }
    phases =
        earlier != nullptr ? earlier->phases : read_trace(settings, *topology, config.workload);
    config.ranks = {};  // The dispatcher reaches every node, so every rank builds them all.
  }
  read_design(settings, catalogue, topology, ranks.size(), least_bytes, config, earlier);
  if (endpoints) {
    fit_endpoints(settings, *std::move(endpoints), config, earlier);
    require(settings, kind_of(config), needs_of(settings, config));
  } else {
    fit_guarantees(settings, config);
  }
  if (!config.workload.is_finite()) {
    config.phases = phases ? *phases : read_phases(settings);
  }
  if (config.phases.stopping_rule) {
    config.plan->class_rules = read_class_rules(settings, config.workload);
  }
  if (config.plan->endpoints) {
    note_deadlines(settings, config);
  }
  return config;
}

void detail::read_design(Settings& settings, const Catalogue& catalogue,
                         const TopologyPointer& topology, unsigned ranks,
                         double (*least_bytes)(const NetworkConfig&), NetworkConfig& config,
                         const NetworkConfig* earlier) {
  read_routers(settings, catalogue, topology, config);
  if (const auto* design = std::get_if<VcDesign>(&config.design);
      design != nullptr && design->flow_control == FlowControl::bubble) {
    settings.default_to("router.datelines", false);
  }
  read_subnetworks(settings, config);
  if (config.subnetworks.count > 1) {
    config
        .ranks = {};  // A node's routers may lie on different ranks, so every rank builds them all.
  }
  if (kind_of(config) != NetworkKind::vc_modules) {
    require(settings, kind_of(config), needs_of(settings, config));
  }
  check_network_memory(settings, catalogue, *topology, least_bytes(config) / ranks);
  if (subnetworks_differ(settings)) {
    check_on_off_of_all_parts(settings, catalogue, *topology, config);
  }
  const SubnetworkDesign first = read_part(settings, catalogue, topology, 0, config, earlier);
  config.plan->routing = first;
  if (subnetworks_differ(settings) && can(kind_of(config), Feature::subnetworks)) {
    config.plan->parts = {first};
    if (!can(kind_of(config), Feature::unequal_subnetworks)) {
      require(settings, kind_of(config), needs_of(settings, config));
    }
    read_other_parts(settings, catalogue, config);
  }
  if (const auto* design = std::get_if<VcDesign>(&config.design)) {
    config.workload.delivers_early =
        hop_flit_cycles(*design, topology->channel(topology->exit(0)).latency_cycles) == 0;
    for (Workload& own : config.workload.classes) {
      own.delivers_early = config.workload.delivers_early;
    }
  } else if (config.plan->described) {
    config.workload.delivers_early = config.plan->described->network->description.rules.takes_late;
  }
  config.workload.loops_back = config.plan->endpoints || !settings.has("traffic.loops_back") ||
                               settings.get<bool>("traffic.loops_back");
  choose_losses(settings, config);
  config.seed = settings.get<std::uint64_t>("run.seed");
}

}  // namespace flitloom
