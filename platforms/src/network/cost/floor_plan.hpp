// How long a subnetwork's links are on the chip, and what moved over them during a run.
#pragma once

#include <flitloom/platforms/network/results.hpp>

#include "network/cost/plan.hpp"

namespace flitloom::detail {

/// Flits are counted for each measured cycle.
struct FloorPlan {
  unsigned links = 0;  ///< Between routers, each way.
  double length_mm = 0;
  double longest_stage_mm = 0;  ///< That a signal must cross in one cycle.
  double flit_mm = 0;
  double link_flits = 0;
  double delivered_flits = 0;
  std::vector<double> router_flits{};
};

/// By subnetwork. The results must have their activity, unless the plan is of a whole network.
std::vector<FloorPlan> floor_plans(const CostPlan& plan, const NetworkConfig& config,
                                   const NetworkResults& results);

}  // namespace flitloom::detail
