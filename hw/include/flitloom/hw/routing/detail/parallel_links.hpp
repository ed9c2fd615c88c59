// Lets any routing algorithm use all the links between two routers.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>
#include <vector>

namespace flitloom::detail {

/// By router and output: all outputs that lead to the same router, and the output itself.
using ParallelOutputs = std::vector<std::vector<std::uint64_t>>;

ParallelOutputs parallel_outputs(const Topology& topology);

/// Wherever the algorithm offers an output, the result offers all that lead to the same router.
/// That closes no new cycle of dependencies.
std::shared_ptr<const Routing> over_parallel_links(std::shared_ptr<const Routing> routing,
                                                   const Topology& topology);

}  // namespace flitloom::detail
