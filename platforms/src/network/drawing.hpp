// Where a heat map puts each router.
#pragma once

#include <flitloom/hw/topology/topology.hpp>
#include <vector>

namespace flitloom::detail {

/// By router. Neighbours on the page are 1 apart, and no coordinate is negative.
struct Drawing {
  std::vector<double> x;
  std::vector<double> y;
};

/// A grid plane by plane, a network of stages row by row, and any other round a circle.
Drawing drawing_of(const Topology& topology);

}  // namespace flitloom::detail
