// Which tile holds each router and node, and which tiles are neighbours.
#pragma once

#include <cstdint>
#include <flitloom/hw/detail/port_table.hpp>
#include <flitloom/tiles/detail/network.hpp>
#include <string>
#include <vector>

namespace flitloom::detail {

/// The most ports of any router. In a tile every router has that many.
unsigned most_ports(const Topology& topology);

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
    std::vector<NodeId> nodes{};
    std::vector<Neighbour> neighbours{};  ///< In rising order.
  };

  /// Throws ModelError if the topology contradicts itself.
  TileMap(std::string network_name, VcDesign checked_design, const TileOptions& tile_options);

  const std::string name;
  const VcDesign design;
  const TileOptions options;
  const PortTable port_table;
  const unsigned ports;
  std::vector<Extent> tiles;
  std::vector<Place> of_router;
  std::vector<Place> of_node;

 private:
  void find_neighbours(std::uint32_t tile);
};

}  // namespace flitloom::detail
