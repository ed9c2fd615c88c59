#include "network/reading/routing_choice.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/hw/composite/detail/composite.hpp>
#include <flitloom/hw/routing/detail/by_flow.hpp>
#include <flitloom/hw/routing/detail/parallel_links.hpp>
#include <flitloom/hw/routing/detail/probe.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/reading/built_in.hpp"
#include "network/reading/structure.hpp"
#include "network/sources/endpoints.hpp"

namespace flitloom::detail {
namespace {

bool selects_by_flow(const Settings& settings) {
  return settings.given("router.selection") &&
         settings.peek<std::string>("router.selection") == "flow";
}

std::vector<LinkFailure> read_failures(const Settings& settings) {
  std::vector<LinkFailure> failures;
  for (const std::string& name : settings.members("failure")) {
    const std::string table = "failure." + name;
    for (const char* key : {".between", ".from_cycle"}) {
      if (!settings.given(table + key)) {
        settings.refuse(first_key_in(settings, table),
                        fmt::format("[{}] needs {} too", table, key + 1));
      }
    }
    const auto from = settings.get<Cycle>(table + ".from_cycle");
    const Cycle until = settings.given(table + ".until_cycle")
                            ? settings.get<Cycle>(table + ".until_cycle")
                            : never;
    if (until <= from) {
      settings.refuse(
          table + ".until_cycle",
          fmt::format("a link can come back only after it has failed, in cycle {}", from));
    }
    for (const auto& [one, other] : settings.get<Pairs>(table + ".between")) {
      failures.push_back({{static_cast<RouterId>(one), static_cast<RouterId>(other)}, from, until});
    }
  }
  return failures;
}

void check_failures(const Settings& settings, const std::shared_ptr<const Topology>& topology) {
  for (const std::string& name : settings.members("failure")) {
    const std::string key = "failure." + name + ".between";
    for (const auto& [one, other] : settings.get<Pairs>(key)) {
      const std::array<RouterPair, 1> link = {
          RouterPair{static_cast<RouterId>(one), static_cast<RouterId>(other)}};
      settings.blaming(key, [&] { return with_failed_links(topology, link); });
    }
  }
}

std::shared_ptr<const GraphRouting> read_graph_routing(const Settings& settings,
                                                       const Topology& topology,
                                                       const std::string& name,
                                                       std::vector<LinkFailure> failures) {
  using enum GraphRoutingOptions::Detour;
  GraphRoutingOptions options{name == "valiant" ? always : name == "ugal" ? by_load : none};
  if (name == "ugal") {
    constexpr unsigned usual_flits = 8;
    options.threshold_flits = settings.given("router.ugal_threshold")
                                  ? settings.get<unsigned>("router.ugal_threshold")
                                  : usual_flits;
  }
  options.may_escape = !selects_by_flow(settings);
  options.failures = std::move(failures);
  return make_graph_routing(topology, options);
}

/// Throws ModelError if it does not fit.
RoutingChoice make_choice(const Settings& settings, const Catalogue& catalogue,
                          const std::shared_ptr<const Topology>& topology, const std::string& name,
                          bool virtual_channels) {
  std::vector<LinkFailure> failures = read_failures(settings);
  check_failures(settings, topology);
  const bool is_all_paths = is_all_shortest_paths(catalogue.routing(name));
  const bool has_graph_form = is_all_paths || name == "valiant" || name == "ugal";
  if (!has_graph_form && !failures.empty()) {
    settings.refuse(settings.given("router.routing") ? "router.routing" : "router.table",
                    fmt::format("{} cannot go round a link that fails during the run ({}); use "
                                "all-shortest-paths, valiant or ugal",
                                name, first_key_in(settings, "failure")));
  }
  try {
    if (!is_all_paths && failures.empty()) {
      const auto routing = routing_for(topology, [&](const std::shared_ptr<const Topology>& part) {
        const auto built_in = make_built_in_routing(name, part, settings, virtual_channels);
        return built_in ? built_in : catalogue.routing(name)(part, settings);
      });
      const bool spreads =
          (name == "up-down" || name == "shortest-paths") && keeps_parallel_links(settings);
      return {name, spreads ? over_parallel_links(routing, *topology) : routing, nullptr, spreads};
    }
  } catch (const ModelError&) {
    if (!has_graph_form) {
      throw;
    }
  }
  const auto routing = read_graph_routing(settings, *topology, name, std::move(failures));
  return {name, routing, routing, true};
}

void keep_flows_in_order(const Settings& settings, const Topology& topology,
                         RoutingChoice& choice) {
  const RoutingHabits habits = habits_of(*choice.routing, topology);
  if (habits.reads_loads || habits.offers_escapes) {
    settings.refuse("router.selection",
                    fmt::format("flow cannot keep packets in order under {}, whose ways depend on "
                                "the load; use all-shortest-paths or another routing",
                                choice.name));
  }
  choice.routing =
      std::make_shared<FlowRouting>(choice.routing, settings.get<std::uint64_t>("run.seed"));
  choice.spreads = false;
}

}  // namespace

void refuse_beyond_own_routing(const Settings& settings, const NetworkConfig& config) {
  if (const std::string key = first_key_in(settings, "failure"); !key.empty()) {
    require(settings, kind_of(config), {{Feature::timed_failures, key}});
  }
  if (selects_by_flow(settings)) {
    require(settings, kind_of(config), {{Feature::flow_selection, "router.selection"}});
  }
}

void note_failures(const Settings& settings, NetworkConfig& config) {
  if (settings.members("failure").empty()) {
    return;
  }
  Workload& workload = config.workload;
  workload.loses_packets = !has_endpoints(settings) && !config.plan->hosted &&
                           !workload.sends(PacketKind::read_request) &&
                           !(workload.trace && workload.trace->has_dependencies);
  for (Workload& own : workload.classes) {
    own.loses_packets = workload.loses_packets;
  }
  if (!workload.loses_packets) {
    settings.add_notice(
        "this traffic would wait for ever for a lost packet, so a link that fails still carries "
        "the few that are on it or have no other way left; all others go round it");
  }
}

RoutingChoice read_routing(const Settings& settings, const Catalogue& catalogue,
                           const std::shared_ptr<const Topology>& topology, const std::string& name,
                           const NetworkConfig& config) {
  if (topology->ports(0) > Topology::max_ports &&
      match_name(name, Names{"table", "up-down", "shortest-paths"})) {
    refuse_conflicts(settings, {Feature::routing_tables, "router.routing"},
                     {{Feature::wide_routers, "network.radix"}});
  }
  const std::string failure_key = first_key_in(settings, "failure");
  refuse_beyond_own_routing(settings, config);
  const auto& entry = catalogue.topology(settings.get<std::string>("network.topology"));
  const bool damaged = !settings.get<Pairs>("network.failed_links").empty();
  RoutingChoice choice;
  try {
    choice = make_choice(settings, catalogue, topology, name,
                         router_model(config)->traits().buffers_inputs);
  } catch (const ModelError& error) {
    if (!failure_key.empty()) {
      settings.refuse(failure_key, error.what());
    }
    if (match_name(name, Names{"up-down", "shortest-paths", "all-shortest-paths"}) &&
        !settings.given("router.routing")) {
      settings.refuse(damaged ? "network.failed_links" : entry.size_key, error.what());
    }
    const std::string remedy = damaged ? "up-down" : entry.default_routing;
    const bool helps = remedy != name && name != "all-shortest-paths";
    settings.refuse("router.routing", fmt::format("{} does not fit: {}{}", name, error.what(),
                                                  helps ? "; try " + remedy : ""));
  }
  if (selects_by_flow(settings)) {
    keep_flows_in_order(settings, *topology, choice);
  }
  return choice;
}

// A user's routers choose among outputs in their own way.
void set_routing(const Settings& settings, const Catalogue& catalogue, RoutingChoice& choice,
                 NetworkConfig& config) {
  if (config.own_routers) {
    config.own_routers->routing = choice.routing;
  }
  const NetworkKind kind = kind_of(config);
  const bool selects = (choice.routing->adaptive() || selects_by_flow(settings)) &&
                       (kind == NetworkKind::vc_modules || kind == NetworkKind::cut_through);
  choice.selector = !selects ? nullptr : settings.blaming("router.selection", [&] {
    return catalogue.selection(settings.get<std::string>("router.selection"))(config.topology(),
                                                                              settings);
  });
  std::visit(
      [&](auto& design) {
        design.routing = choice.routing;
        if (selects && !choice.selector) {
          design.selection = settings.get<Selection>("router.selection");
        }
      },
      config.design);
  config.subnetworks.by_flow = selects_by_flow(settings);
  if (choice.selector) {
    require(settings, kind, {{Feature::selector, "router.selection"}});
  }
  if (auto* const design = std::get_if<VcDesign>(&config.design)) {
    design->selector = choice.selector;
    if (choice.selector && choice.selector->signals()) {
      design->signal_cycles = settings.get<unsigned>("router.signal_cycles");
      config.ranks = {};  // Their wires have no numbers across ranks, so every rank builds all.
    }
  }
}

}  // namespace flitloom::detail
