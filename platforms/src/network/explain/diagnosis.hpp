// Says what limits a network, and which key would help. docs/diagnosis.md gives the rules.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>

#include "network/explain/limit_watch.hpp"

namespace flitloom::detail {

/// It says nothing of an open load that is far from saturation.
void add_diagnosis(Outcome& outcome, const NetworkConfig& config, const NetworkResults& results,
                   const LimitWatch& watch, bool is_uniform);

}  // namespace flitloom::detail
