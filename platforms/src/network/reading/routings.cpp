// The built-in routing algorithms by name, and the keys that each reads.
#include <flitloom/formats/detail/routing_table.hpp>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/routing/detail/chosen_order.hpp>
#include <flitloom/hw/topology/detail/one_way_torus.hpp>

#include "network/reading/built_in.hpp"

namespace flitloom::detail {

// Declare a new algorithm's RoutingMaker here, unless it is to be public as those of
// algorithms.hpp.

namespace {

enum Reads : unsigned { nothing = 0, rings = 1, halves = 2, threshold = 4, shares = 8 };

struct Row {
  const char* name;
  RoutingMaker* make;
  unsigned reads = nothing;
};

constexpr std::array table = {
    Row{"dor", make_dimension_order, rings},
    Row{"express", make_express_routing},
    Row{"o1turn", make_o1turn, halves},
    Row{"adaptive-o1turn", make_adaptive_o1turn, halves},
    Row{"romm", make_romm, halves},
    Row{"valiant", make_valiant, halves},
    Row{"minimal-adaptive", make_minimal_adaptive},
    Row{"booksim-min-adapt", make_booksim_min_adapt},
    Row{"west-first", make_west_first},
    Row{"north-last", make_north_last},
    Row{"south-last", make_south_last},
    Row{"west-north-first", make_west_north_first},
    Row{"negative-first", make_negative_first},
    Row{"odd-even", make_odd_even},
    Row{"unrestricted-adaptive", make_unrestricted_adaptive},
    Row{"nca", make_nearest_common_ancestor},
    Row{"adaptive-nca", make_adaptive_nearest_common_ancestor},
    Row{"destination-tag", make_destination_tag},
    Row{"dragonfly-minimal", make_dragonfly_minimal},
    Row{"ugal", make_ugal, threshold},
    Row{"ugal-via-router", make_ugal_via_router, threshold | shares},
    Row{"up-down", make_up_down},
    Row{"shortest-paths", make_shortest_paths},
};

RoutingOptions read_options(const Settings& settings, const Topology& topology, unsigned reads,
                            bool virtual_channels) {
  RoutingOptions options{.virtual_channels = virtual_channels};
  const auto* grid = dynamic_cast<const Grid*>(&topology);
  const bool on_rings = (reads & rings) != 0 && grid != nullptr && grid->wraps();
  if (on_rings) {
    options.virtual_channels = options.virtual_channels && settings.get<bool>("router.datelines");
    options.random_half_way = settings.get<bool>("router.random_half_way");
  }
  if (options.virtual_channels && (on_rings || (reads & halves) != 0)) {
    options.booksim_vc_split = settings.get<bool>("router.booksim_vc_split");
  }
  if ((reads & threshold) != 0) {
    constexpr unsigned flattened_default = 2;
    const bool flattened = dynamic_cast<const Lattice*>(&topology) != nullptr;
    options.ugal_threshold_flits = flattened && !settings.given("router.ugal_threshold")
                                       ? flattened_default
                                       : settings.get<unsigned>("router.ugal_threshold");
    options.booksim_vc_split =
        (flattened || (reads & shares) != 0) && settings.get<bool>("router.booksim_vc_split");
  }
  return options;
}

struct AllShortestPaths {
  auto operator()(const std::shared_ptr<const Topology>& topology, const Settings& /*keys*/) const {
    return make_all_shortest_paths(topology, {});
  }
};

}  // namespace

bool is_all_shortest_paths(const Catalogue::RoutingFactory& factory) {
  return factory.target<AllShortestPaths>() != nullptr;
}

std::shared_ptr<const Routing> make_built_in_routing(
    std::string_view name, const std::shared_ptr<const Topology>& topology,
    const Settings& settings, bool virtual_channels) {
  const bool ordered = settings.given("router.dimension_order");
  const bool one_way = dynamic_cast<const OneWayTorus*>(topology.get()) != nullptr;
  if (name == "dor" && (ordered || one_way)) {
    const auto* grid = dynamic_cast<const Grid*>(topology.get());
    const bool has_rings = one_way || (grid != nullptr && grid->wraps());
    return settings.blaming(ordered ? "router.dimension_order" : "router.routing", [&] {
      return make_chosen_order(
          topology,
          ordered ? settings.get<std::vector<std::uint32_t>>("router.dimension_order")
                  : std::vector<std::uint32_t>(),
          {.virtual_channels =
               virtual_channels && (!has_rings || settings.get<bool>("router.datelines"))});
    });
  }
  for (const Row& row : table) {
    if (row.name == name) {
      return row.make(topology, read_options(settings, *topology, row.reads, virtual_channels));
    }
  }
  return nullptr;
}

// A program that calls an entry itself has no design to show, so the kind's name must tell.
void add_routings(Catalogue& catalogue) {
  for (const Row& row : table) {
    catalogue.add_routing(row.name, [row](const auto& topology, const Settings& settings) {
      return make_built_in_routing(row.name, topology, settings,
                                   settings.get<std::string>("router.kind") != "cut-through");
    });
  }
  catalogue.add_routing("all-shortest-paths", AllShortestPaths());
  catalogue.add_routing("table", [](const auto& topology, const Settings& settings) {
    return read_routing_table(settings.get<std::string>("router.table"), *topology,
                              [&](const std::string& notice) { settings.add_notice(notice); });
  });
}

}  // namespace flitloom::detail
