// Which tile holds each router and node, and which tiles are neighbours.
#pragma once

#include <cstdint>
#include <deque>
#include <flitloom/hw/detail/port_table.hpp>
#include <flitloom/tiles/detail/tiles.hpp>
#include <string>
#include <vector>

#include "plane_map.hpp"

namespace flitloom::detail {

/// Whether the design's switch has no gates, and so must be a ListedSwitch.
inline bool must_list_bids(const VcDesign& design) {
  return design.priority == Priority::age || design.shares || design.shared_buffer ||
         !has_gates(design.switch_allocator);
}

/// The routers of all subnetworks are cut together, and count subnetwork by subnetwork. A tile
/// holds all routers into which its nodes inject, and all from which they may refuse flits.
class TileMap {
 public:
  /// A router's lane in its tile, or a node's place there.
  struct Place {
    std::uint32_t tile;
    std::uint32_t index;
  };

  /// A tile that another sends to, and the least latency of all that it sends there.
  struct Neighbour {
    std::uint32_t tile;
    Cycle latency_cycles;
  };

  struct Extent {
    std::vector<RouterId> routers;  ///< In rising order, so that a link of a grid is a shift.
    bool is_wide = false;
    std::vector<NodeId> nodes{};
    std::vector<Neighbour> neighbours{};  ///< In rising order.
  };

  struct Subnetwork {
    Subnetwork(std::string module_name, VcDesign own_design, unsigned own_index, RouterId first)
        : name(std::move(module_name)),
          design(std::move(own_design)),
          topology(*design.topology),
          port_table(topology),
          index(own_index),
          first_router(first) {}

    const std::string name;  ///< That of the VcNetwork whose random numbers it draws.
    const VcDesign design;
    const Topology& topology;
    const PortTable port_table;
    const unsigned index;
    const RouterId first_router;
  };

  /// Throws ModelError if a topology contradicts itself.
  TileMap(const std::string& name, std::span<const VcDesign> checked_designs, PortPlan port_plan,
          const TileOptions& tile_options);

  [[nodiscard]] const Subnetwork& subnetwork_of(RouterId router) const {
    auto found = subnetworks.rbegin();
    while (found->first_router > router) {
      ++found;
    }
    return *found;
  }

  [[nodiscard]] const Place& place_of(const Subnetwork& subnetwork, RouterId router) const {
    return of_router[subnetwork.first_router + router];
  }

  [[nodiscard]] const PlaneMap& planes_of(std::uint32_t tile) const {
    return planes[tiles[tile].is_wide ? 1 : 0];
  }

  /// Among the links of the node's tile.
  [[nodiscard]] std::uint32_t link_of(const Subnetwork& subnetwork, NodeId node) const {
    const Place& place = of_node[node];
    return static_cast<std::uint32_t>(subnetwork.index * tiles[place.tile].nodes.size() +
                                      place.index);
  }

  const VcDesign design;  ///< For all but the topology, the routing and the trees.
  const PortPlan port;
  const TileOptions options;
  std::vector<PlaneMap> planes;  ///< By Extent::is_wide.
  std::deque<Subnetwork> subnetworks;
  std::vector<Extent> tiles;
  std::vector<Place> of_router;
  std::vector<Place> of_node;

 private:
  [[nodiscard]] std::vector<RouterId> find_leaders() const;
  void cut();
  void map_planes();
  void find_neighbours(std::uint32_t tile);
};

}  // namespace flitloom::detail
