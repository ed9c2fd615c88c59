#include "network/reading/structure.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/hw/composite/detail/chiplets.hpp>
#include <flitloom/hw/topology/detail/one_way_torus.hpp>
#include <flitloom/hw/topology/flattened_butterfly.hpp>
#include <flitloom/hw/topology/irregular.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>

#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

using Shape = std::shared_ptr<const Topology>;

Shape with_directions(const Settings& settings, const Shape& topology) {
  const auto* grid = dynamic_cast<const Grid*>(topology.get());
  if (grid == nullptr || !grid->wraps() || !settings.given("network.directions")) {
    return topology;
  }
  const auto given = settings.get<Integers>("network.directions");
  if (given.empty() || given == Integers(grid->dimensions(), 0)) {
    return topology;
  }
  return settings.blaming("network.directions", [&] {
    return std::make_shared<OneWayTorus>(*grid, std::vector<int>(given.begin(), given.end()));
  });
}

NodeId middle_node(const Topology& topology) {
  NodeId node = 0;
  NodeId stride = 1;
  for (const std::uint32_t side : topology.node_sides()) {
    node += side / 2 * stride;
    stride *= side;
  }
  return node;
}

std::shared_ptr<const Chiplets> read_dies(const Settings& settings, const Shape& die) {
  const auto gateways = settings.given("network.gateways")
                            ? settings.get<std::vector<NodeId>>("network.gateways")
                            : std::vector{middle_node(*die)};
  if (gateways.empty() || gateways.size() > Topology::max_ports / 2) {
    settings.refuse("network.gateways", "give 1 to 32 nodes of a die");
  }
  const auto bridges = settings.blaming("network.dies", [&]() -> std::shared_ptr<const Lattice> {
    const auto sides = settings.get<std::vector<std::uint32_t>>("network.dies");
    const auto shape = settings.get<std::string>("network.die_topology");
    const LatticeOptions options{{static_cast<std::uint32_t>(gateways.size())},
                                 settings.get<std::uint32_t>("network.die_link_cycles"),
                                 settings.get<std::uint32_t>("network.link_cycles")};
    if (shape == "flattened-butterfly") {
      return std::make_shared<FlattenedButterfly>(sides, options);
    }
    return std::make_shared<Grid>(shape == "mesh" ? Grid::Shape::mesh : Grid::Shape::torus, sides,
                                  options);
  });
  return settings.blaming(settings.given("network.gateways") ? "network.gateways" : "network.dies",
                          [&] { return std::make_shared<Chiplets>(die, bridges, gateways); });
}

/// A cut-through router has none of these, or little use for them.
bool asks_for_virtual_channels(const Settings& settings) {
  return settings.given("network.directions") || settings.given("network.dies") ||
         settings.given("traffic.initiators") || settings.given("traffic.targets") ||
         settings.given("router.reserved_vcs") || settings.given("router.backpressure") ||
         settings.given("router.turn_cycles") || !guarantee_key(settings).empty() ||
         (settings.given("network.topology") &&
          match_name(settings.peek<std::string>("network.topology"),
                     Names{"leaf-spine", "slim-fly"})) ||
         (settings.given("router.flow_control") &&
          settings.peek<std::string>("router.flow_control") == "bubble") ||
         std::ranges::any_of(std::array{"link", "subnetwork", "endpoint", "group", "agent"},
                             [&](const char* table) { return !settings.members(table).empty(); });
}

}  // namespace

std::string first_key_in(const Settings& settings, const std::string& table) {
  std::string key = table;
  for (Names below = settings.members(key); !below.empty(); below = settings.members(key)) {
    key += "." + below.front();
  }
  return key == table ? "" : key;
}

std::optional<double> read_clock_ghz(const Settings& settings) {
  constexpr const char* key = "network.clock_ghz";
  if (!settings.given(key)) {
    return std::nullopt;
  }
  const auto clock_ghz = settings.get<double>(key);
  if (clock_ghz < 1e-6) {
    settings.refuse(key, "give at least 0.000001");
  }
  return clock_ghz;
}

unsigned count_subnetworks(const Settings& settings) {
  const bool counted = settings.has("network.subnetworks");
  unsigned count = counted ? settings.get<unsigned>("network.subnetworks") : 1;
  for (const std::string& name : settings.members("subnetwork")) {
    const unsigned limit = counted ? count : Subnetworks::max_count;
    unsigned index = 0;
    while (index < limit && std::to_string(index) != name) {
      ++index;
    }
    if (index == limit) {
      settings.refuse(first_key_in(settings, "subnetwork." + name),
                      fmt::format("the subnetworks are named by their numbers, from 0 to {}{}",
                                  limit - 1, counted ? " (network.subnetworks)" : ""));
    }
    count = std::max(count, index + 1);
  }
  return count;
}

bool subnetworks_differ(const Settings& settings) {
  return !settings.members("subnetwork").empty() ||
         std::ranges::any_of(settings.members("link"), [&](const std::string& name) {
           return settings.given("link." + name + ".subnetwork");
         });
}

Shape read_structure(Settings& settings, const Catalogue& catalogue, unsigned subnetwork) {
  if (asks_for_virtual_channels(settings)) {
    settings.default_to("router.kind", std::string("virtual-channel"));
  }
  const InSubnetwork scope(settings, subnetwork);
  const auto& entry = catalogue.topology(settings.get<std::string>("network.topology"));
  const Shape plain = settings.blaming(entry.size_key, [&] {
    Shape made = entry.make(settings);
    if (made->nodes() < 2 || made->nodes() > Topology::max_nodes ||
        made->routers() > Topology::max_routers) {
      throw ModelError(fmt::format("a network has 2 to {} nodes", Topology::max_nodes));
    }
    return made;
  });
  if (entry.name == "graph" && link_range(*plain).longest_cycles > 1) {
    settings.default_to("router.kind", std::string("virtual-channel"));
  }
  Shape whole = with_directions(settings, plain);
  const RouterId die_routers = whole->routers();
  const auto dies = settings.given("network.dies") ? read_dies(settings, whole) : nullptr;
  whole = dies ? dies : whole;
  std::vector<RouterPair> failed;
  for (const auto& [one, other] : settings.get<Pairs>("network.failed_links")) {
    failed.push_back({static_cast<RouterId>(one), static_cast<RouterId>(other)});
  }
  whole =
      settings.blaming("network.failed_links", [&] { return with_failed_links(whole, failed); });
  return read_amendments(settings, whole,
                         {plain, dies ? dies->first_bridge() : die_routers, subnetwork});
}

std::string read_routing_name(Settings& settings, const Catalogue& catalogue,
                              const Topology& topology, unsigned subnetwork) {
  const auto is_own = [&](const char* key) {
    return settings.given(fmt::format("subnetwork.{}.{}", subnetwork, key));
  };
  const bool own_structure =
      is_own("topology") || is_own("failed_links") || is_own("directions") || is_own("table");
  const InSubnetwork scope(settings, subnetwork);
  const bool one_way = topology.exit(0).router != topology.entry(0).router ||
                       (settings.given("network.directions") &&
                        std::ranges::any_of(settings.peek<Integers>("network.directions"),
                                            [](std::int64_t way) { return way != 0; }));
  const std::string& usual =
      catalogue.topology(settings.get<std::string>("network.topology")).default_routing;
  std::string suited =
      settings.given("router.table")         ? "table"
      : !settings.members("failure").empty() ? "all-shortest-paths"
      : settings.get<Pairs>("network.failed_links").empty() || usual == "all-shortest-paths" ? usual
      : one_way ? "shortest-paths"
                : "up-down";
  if (subnetwork == 0 || !own_structure) {
    settings.default_to("router.routing", suited);
  }
  return own_structure && !is_own("routing") ? suited : settings.get<std::string>("router.routing");
}

}  // namespace flitloom::detail
