// The built-in routing algorithms. docs/routing.md describes them.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>

namespace flitloom {

struct RoutingOptions {
  /// Without them, a torus relies on the bubble rule in place of datelines.
  bool virtual_channels = true;
  /// A destination half-way round a ring gets a direction for each packet, not for each source.
  bool random_half_way = false;
  /// Both halves of an odd number of channels get the middle one, and Valiant mixes them.
  bool booksim_vc_split = false;
  /// UGAL leaves the minimal path when its backlog exceeds twice the other's by this many flits.
  /// On a flattened butterfly it compares the backlogs times the hops.
  unsigned ugal_threshold_flits = 30;
};

/// Each throws ModelError if the algorithm does not fit the topology.
using RoutingMaker = std::shared_ptr<const Routing>(const std::shared_ptr<const Topology>&,
                                                    const RoutingOptions&);

RoutingMaker make_dimension_order;
RoutingMaker make_express_routing;
RoutingMaker make_o1turn;
RoutingMaker make_adaptive_o1turn;
RoutingMaker make_romm;
RoutingMaker make_valiant;
RoutingMaker make_minimal_adaptive;
RoutingMaker make_booksim_min_adapt;
RoutingMaker make_west_first;
RoutingMaker make_north_last;
RoutingMaker make_south_last;
RoutingMaker make_west_north_first;
RoutingMaker make_negative_first;
RoutingMaker make_odd_even;
RoutingMaker make_unrestricted_adaptive;
RoutingMaker make_nearest_common_ancestor;
RoutingMaker make_adaptive_nearest_common_ancestor;
RoutingMaker make_destination_tag;
RoutingMaker make_dragonfly_minimal;
RoutingMaker make_ugal;
RoutingMaker make_ugal_via_router;
RoutingMaker make_up_down;
RoutingMaker make_shortest_paths;
RoutingMaker make_all_shortest_paths;

}  // namespace flitloom
