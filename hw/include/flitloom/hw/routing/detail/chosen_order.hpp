// Dimension order with the dimensions in any order, and on one-way rings too.
#pragma once

#include <flitloom/hw/routing/algorithms.hpp>
#include <vector>

namespace flitloom::detail {

/// An empty order is the usual one. Throws ModelError if the topology is no lattice or one-way
/// torus, or if the order does not name each of its dimensions once.
std::shared_ptr<const Routing> make_chosen_order(const std::shared_ptr<const Topology>& topology,
                                                 std::vector<std::uint32_t> order,
                                                 const RoutingOptions& options);

}  // namespace flitloom::detail
