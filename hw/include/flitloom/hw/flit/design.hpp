// The parameters that all routers of your own kind share. docs/own-routers.md explains them.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <functional>
#include <memory>
#include <string>

namespace flitloom {

namespace detail {
class AnyFlitRouter;
}  // namespace detail

struct FlitDesign {
  static constexpr unsigned max_vcs = 64;

  std::string description = "routers of your own";  ///< For the summary of a run.
  unsigned vcs = 1;
  unsigned depth_flits = 8;  ///< The credits with which each virtual channel starts.
  Cycle router_cycles = 0;   ///< From a flit's arrival until it is sent, if nothing is in its way.

  /// with_router() sets it.
  std::function<detail::AnyFlitRouter&(const char* name, std::shared_ptr<const FlitDesign>,
                                       RouterId)>
      make_router{};

  /// For a kind in a Catalogue, these two come from the configuration.
  std::shared_ptr<const Topology> topology{};
  std::shared_ptr<const Routing> routing{};

  /// Throws ModelError if the parameters are out of range or cannot work together.
  void check() const;
};

}  // namespace flitloom
