// UGAL on a flattened butterfly. make_ugal chooses it by the topology.
#pragma once

#include <flitloom/hw/routing/algorithms.hpp>

namespace flitloom::detail {

RoutingMaker make_flattened_ugal;

}  // namespace flitloom::detail
