// The slowest path of a network, put together from those of its parts and from its wires.
#pragma once

#include "network/cost/floor_plan.hpp"

namespace flitloom::detail {

struct CriticalPath {
  double ns = 0;
  double wire_ns = 0;  ///< Its share on the wires of links.
  std::string start{};
  std::string end{};
  /// Some path may go on through more routers than were followed.
  bool is_cut_short = false;
};

CriticalPath critical_path(const CostPlan& plan, const std::vector<FloorPlan>& floors);

/// Of those that stay within the part.
double longest_inner_ns(const CostPart& part);

}  // namespace flitloom::detail
