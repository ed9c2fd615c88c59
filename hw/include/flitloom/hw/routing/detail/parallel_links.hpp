// Lets any routing algorithm use all the links between two routers.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>

namespace flitloom::detail {

/// Wherever the algorithm offers an output, the result offers all that lead to the same router.
/// That closes no new cycle of dependencies.
std::shared_ptr<const Routing> over_parallel_links(std::shared_ptr<const Routing> routing,
                                                   const Topology& topology);

}  // namespace flitloom::detail
