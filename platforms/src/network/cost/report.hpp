// What costs add to a network's results. docs/cost.md describes the fields.
#pragma once

#include <flitloom/platforms/network/results.hpp>

#include "network/cost/plan.hpp"

namespace flitloom::detail {

/// The plan has been synthesised, and the run has counted its activity.
void add_cost_results(Outcome& outcome, const CostPlan& plan, const NetworkConfig& config,
                      const NetworkResults& results);

}  // namespace flitloom::detail
