// Reports what limits a network: the verdict, the busiest channels and the flows that cross them.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>

#include "network/explain/limit_verdict.hpp"

namespace flitloom::detail {

/// It says nothing of an open load that is far from saturation.
void add_diagnosis(Outcome& outcome, const NetworkConfig& config, const NetworkResults& results,
                   const LimitWatch& watch, const TrafficFacts& traffic);

}  // namespace flitloom::detail
