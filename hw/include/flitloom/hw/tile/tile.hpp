// A tile: hundreds of virtual-channel routers, and their nodes' interfaces, as the state of one
// component. docs/tiles.md explains how it works.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/setup.hpp>
#include <memory>
#include <span>

namespace flitloom::detail {

class TileMap;
struct TileParts;

/// Flits, credits and headers that cross from one tile to another in one cycle.
struct Parcel {
  std::uint64_t used_words = 0;
  std::array<std::uint64_t, 127> words{};
};

/// A lane for each tile that this one exchanges parcels with.
struct TilePorts {
  Inputs<Parcel> in{"in"};
  Outputs<Parcel> out{"out"};
};

/// Part of a component's state. A reaction calls begin_cycle(), then inject() for each node that
/// has a packet and can_inject(), then end_cycle(). Nodes are numbered by their place in
/// TiledNetwork::nodes.
class Tile {
 public:
  /// A packet whose tail has reached a node.
  struct Arrival {
    Packet packet;
    Cycle zero_load_cycles;
    std::uint32_t node;
  };

  struct CycleEnd {
    Tick wake;                             ///< The component must wake no later than this.
    std::span<const std::uint32_t> freed;  ///< The nodes that have just sent a tail.
  };

  /// TiledNetwork::make_tile calls this.
  Tile(Setup& setup, const TilePorts& ports, const TileMap& map, std::uint32_t index);
  Tile(const Tile& other);
  Tile(Tile&& other) noexcept;
  Tile& operator=(const Tile& other);
  ~Tile();

  /// What these return is valid until the reaction ends.
  std::span<const Arrival> begin_cycle(Reaction& reaction);
  CycleEnd end_cycle(Reaction& reaction);

  [[nodiscard]] bool can_inject(std::uint32_t node) const;

  /// Throws std::logic_error for a packet that the design cannot carry.
  void inject(std::uint32_t node, const Packet& packet);

 private:
  friend class TiledNetwork;

  std::unique_ptr<TileParts> parts_;
};

}  // namespace flitloom::detail
