// A network of virtual-channel routers cut into tiles. It gives the results of a VcNetwork.
#pragma once

#include <cstdint>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/tiles/detail/tile.hpp>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace flitloom::detail {

/// None of these changes a result.
struct TileOptions {
  /// A tile of this size fills the widest vector, and stays in the second-level cache.
  static constexpr std::uint32_t full_routers = 512;

  std::uint32_t tiles = 1;  ///< There are more if these would not hold the routers.
  unsigned vector_bits = 64;
  unsigned longest_packet_flits = 1;
  /// Nodes can hold flits back. Each must then send and receive at the same router.
  bool limited_room = false;
};

/// The widths that tiles can have on this processor, in bits and in rising order.
std::vector<unsigned> tile_vector_widths();

/// Something in a design that tiles do not model, and the router's parameter that asks for it.
struct TileLack {
  std::string what;
  std::string parameter{};  ///< Empty if it lies in the topology.
};

/// Empty if tiles serve the design.
std::vector<TileLack> what_tiles_lack(const VcDesign& design);

/// An upper estimate of the memory that the routers take. They hold up to `packets`, or as many as
/// they have room for, and `flit_visits` flits pass one of them in a cycle.
double tile_bytes(const VcDesign& design, const TileOptions& options, double packets,
                  double flit_visits);

/// Roughly the operations on vectors that a cycle of one vector of routers takes.
double tile_gates(const VcDesign& design);

/// Its routers draw the random numbers of those in a VcNetwork of the same name.
class TiledNetwork final : public sc_core::sc_module {
 public:
  /// The states of all tiles in a simulation, with null for those of other ranks.
  using States = std::span<const Tile* const>;

  /// Throws ModelError for a design that cannot work, or that tiles do not serve.
  TiledNetwork(const sc_core::sc_module_name& name, const VcDesign& design,
               const TileOptions& options);
  ~TiledNetwork() override;

  [[nodiscard]] const VcDesign& design() const;
  [[nodiscard]] std::uint32_t tiles() const;

  /// The nodes that inject into a tile's routers.
  [[nodiscard]] std::span<const NodeId> nodes(std::uint32_t tile) const;

  /// Binds the ports of the component that holds a tile. Every tile needs this once.
  void attach(std::uint32_t tile, ComponentBase& component, TilePorts& ports);

  /// For that component's initial state.
  [[nodiscard]] Tile make_tile(Setup& setup, std::uint32_t tile, const TilePorts& ports) const;

  /// As in VcNetwork. The census includes the packets in the nodes' interfaces.
  [[nodiscard]] VcCensus census(States states) const;
  [[nodiscard]] Activity activity(States states) const;
  [[nodiscard]] std::vector<InputChannel> find_deadlock(States states, const Ranks& ranks) const;
  void view_buffers(States states, const std::function<void(const BufferView&)>& visit) const;

 private:
  struct Links;

  std::unique_ptr<const TileMap> map_;
  std::unique_ptr<Links> links_;
};

}  // namespace flitloom::detail
