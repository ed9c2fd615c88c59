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
#include "network/reading/failures.hpp"
#include "network/reading/structure.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

bool selects_by_flow(const Settings& settings) {
  return settings.given("router.selection") &&
         settings.peek<std::string>("router.selection") == "flow";
}

/// The key that asks for the packets of some class to stay in order. Empty if none does.
std::string order_key(const Settings& settings) {
  return selects_by_flow(settings)             ? "router.selection"
         : read_ordered_classes(settings) == 0 ? ""
         : orders_all(settings)                ? "host.in_order"
                                               : guarantee_key(settings, "in_order");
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
  options.may_escape = order_key(settings).empty();
  options.failures = std::move(failures);
  return make_graph_routing(topology, options);
}

/// Throws ModelError if it does not fit.
RoutingChoice make_choice(const Settings& settings, const Catalogue& catalogue,
                          const std::shared_ptr<const Topology>& topology, const std::string& name,
                          bool virtual_channels) {
  const std::vector<LinkFailure> failures = read_failures(settings, topology);
  const bool is_all_paths = is_all_shortest_paths(catalogue.routing(name));
  const bool detours = name == "valiant" || name == "ugal";
  if (!is_all_paths && !detours && !failures.empty()) {
    settings.refuse(settings.given("router.routing") ? "router.routing" : "router.table",
                    fmt::format("{} cannot go round a link that fails during the run ({}); use "
                                "all-shortest-paths, valiant or ugal",
                                name, first_key_in(settings, "failure")));
  }
  const auto make = [&] {
    return routing_for(topology, [&](const std::shared_ptr<const Topology>& part) {
      const auto built_in = make_built_in_routing(name, part, settings, virtual_channels);
      return built_in ? built_in : catalogue.routing(name)(part, settings);
    });
  };
  if (!is_all_paths && !detours) {
    const bool spreads =
        (name == "up-down" || name == "shortest-paths") && keeps_parallel_links(settings);
    return {name, spreads ? over_parallel_links(make(), *topology) : make(), nullptr, spreads};
  }
  std::shared_ptr<const Routing> own_form;
  try {
    own_form = detours ? make() : nullptr;
  } catch (const ModelError&) {
    own_form = nullptr;  // It has none that fits this topology.
  }
  if (own_form && failures.empty()) {
    return {name, own_form};
  }
  if (own_form) {
    settings.add_notice(
        fmt::format("since links fail, {} takes its form for any graph, and not this topology's "
                    "own; to compare, "
                    "let them fail after the run's end in the other run",
                    name));
  }
  const auto routing = read_graph_routing(settings, *topology, name, failures);
  return {name, routing, routing, true, failures};
}

void keep_flows_in_order(const Settings& settings, const Topology& topology,
                         RoutingChoice& choice) {
  const RoutingHabits habits = habits_of(*choice.routing, topology);
  if (habits.reads_loads || habits.escapes_elsewhere) {
    settings.refuse(order_key(settings),
                    fmt::format("{} cannot keep packets in order under {}, whose ways depend on "
                                "the load; use all-shortest-paths or another routing",
                                selects_by_flow(settings) ? "flow" : "this", choice.name));
  }
  const auto seed = settings.get<std::uint64_t>("run.seed");
  choice.routing = selects_by_flow(settings)
                       ? std::make_shared<FlowRouting>(choice.routing, seed)
                       : std::make_shared<FlowRouting>(
                             choice.routing, seed, read_ordered_classes(settings),
                             std::max(static_cast<unsigned>(class_names(settings).size()), 1U));
  choice.spreads = false;
}

}  // namespace

void refuse_beyond_own_routing(const Settings& settings, const NetworkConfig& config) {
  if (const std::string key = first_key_in(settings, "failure"); !key.empty()) {
    require(settings, kind_of(config), {{Feature::timed_failures, key}});
  }
  if (const std::string key = order_key(settings); !key.empty()) {
    require(settings, kind_of(config), {{Feature::flow_selection, key}});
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
  if (!order_key(settings).empty()) {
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
  choice.selection = selects ? settings.get<std::string>("router.selection") : "";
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
