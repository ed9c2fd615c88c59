// Checks that a routing algorithm fits a topology.
#pragma once

#include <fmt/core.h>

#include <flitloom/hw/routing/detail/graph_routing.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/kernel/errors.hpp>
#include <memory>
#include <string>

namespace flitloom::detail {

[[noreturn]] inline void refuse_topology(const Topology& topology, const std::string& needed) {
  throw ModelError("it needs " + needed + ", not this " + topology.description());
}

inline void check_table_routers(const Topology& topology) {
  if (topology.routers() > max_table_routers) {
    refuse_topology(topology, "at most " + std::to_string(max_table_routers) + " routers");
  }
}

[[noreturn]] inline void refuse_disconnected(const Topology& topology, NodeId source,
                                             NodeId destination, const std::string& when = "") {
  throw ModelError(
      fmt::format("the network is disconnected{}: no path leads from node {} to node {}, that is "
                  "from {} to {}; add a link, or fail fewer",
                  when, source, destination, topology.router_name(topology.entry(source).router),
                  topology.router_name(topology.exit(destination).router)));
}

template <class Shape>
const Shape& fitting(const Topology& topology, const char* needed) {
  const auto* shape = dynamic_cast<const Shape*>(&topology);
  if (shape == nullptr) {
    refuse_topology(topology, needed);
  }
  return *shape;
}

inline bool is_torus(const Topology& topology) {
  const auto* grid = dynamic_cast<const Grid*>(&topology);
  return grid != nullptr && grid->wraps();
}

inline const Grid& fitting_mesh(const Topology& topology) {
  if (is_torus(topology)) {
    refuse_topology(topology, "a mesh");
  }
  return fitting<Grid>(topology, "a mesh");
}

inline const Lattice& fitting_lattice(const Topology& topology) {
  return fitting<Lattice>(topology, "a mesh, a torus or a flattened butterfly");
}

}  // namespace flitloom::detail
