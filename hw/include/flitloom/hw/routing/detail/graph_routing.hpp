// Routing over all shortest paths of any topology: straight to the destination, or through a random
// router. docs/routing.md says why it is free of deadlock.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/irregular.hpp>
#include <memory>
#include <vector>

namespace flitloom::detail {

/// The most routers for which any algorithm builds tables.
inline constexpr RouterId max_table_routers = 8192;

/// All links between two routers are dead from one cycle until another.
struct LinkFailure {
  RouterPair routers;
  Cycle from = 0;
  Cycle until = never;
};

struct GraphRoutingOptions {
  enum class Detour : std::uint8_t { none, always, by_load };

  Detour detour = Detour::none;
  unsigned threshold_flits = 0;  ///< By which a detour's backlog times its hops must be smaller.
  bool may_escape = true;
  std::vector<LinkFailure> failures{};
};

class GraphRouting : public Routing {
 public:
  /// With so many virtual channels, no packet needs an escape from the shortest paths.
  [[nodiscard]] virtual unsigned layers() const = 0;

  [[nodiscard]] virtual bool draws_detours() const = 0;

  /// Cycle 0, and those in which a link fails or comes back.
  [[nodiscard]] virtual std::vector<Cycle> changes() const = 0;

  /// Whether a packet that it has routed was on a link while that was dead.
  static bool is_caught(const Packet& packet) { return (packet.phase & caught) != 0; }

 protected:
  // Bits of Packet::phase.
  static constexpr unsigned on_detour = 1;
  static constexpr unsigned caught = 2;
};

/// Throws ModelError past the limits, or if at any time some node cannot reach another.
std::shared_ptr<const GraphRouting> make_graph_routing(const Topology& topology,
                                                       const GraphRoutingOptions& options);

}  // namespace flitloom::detail
