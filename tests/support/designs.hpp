// Small networks for the tests of several kinds of router.
#pragma once

#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/grid.hpp>

#include "own-router/oldest_first_router.hpp"

namespace flitloom::test {

/// Dimension order has no datelines here, so it can deadlock on a torus.
template <class Design>
Design on_grid(Design design, const std::vector<std::uint32_t>& sides,
               RoutingMaker* routing = make_dimension_order,
               Grid::Shape shape = Grid::Shape::mesh) {
  design.topology = std::make_shared<Grid>(shape, sides);
  design.routing = routing(design.topology, {.virtual_channels = routing != make_dimension_order});
  return design;
}

inline FlitDesign oldest_first(unsigned vcs = 1, unsigned depth_flits = 8) {
  return with_router<OldestFirstRouter>(
      {.vcs = vcs, .depth_flits = depth_flits, .router_cycles = 2});
}

}  // namespace flitloom::test
