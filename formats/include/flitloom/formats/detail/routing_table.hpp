// Reads a routing algorithm from a table. docs/routing.md describes the format.
#pragma once

#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <memory>

namespace flitloom::detail {

/// Throws InputError, also if a packet could meet a missing entry or go round in a loop.
std::shared_ptr<const Routing> read_routing_table(const std::string& path, const Topology& topology,
                                                  const Notify& notify);

}  // namespace flitloom::detail
