// A tile: hundreds of virtual-channel routers, and their nodes' interfaces, as the state of one
// component. docs/tiles.md explains how it works.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/kernel/setup.hpp>
#include <flitloom/tiles/detail/interface_bank.hpp>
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

/// Part of a component's state, which uses it like a VcInterfaceBank. Nodes are numbered by their
/// place in TiledNetwork::nodes.
class Tile {
 public:
  using Ports = TilePorts;

  /// TiledNetwork::make_tile calls this.
  Tile(Setup& setup, const TilePorts& ports, const TileMap& map, std::uint32_t index);

  std::span<const GroupArrival> begin_cycle(Reaction& reaction);
  /// In its place if TileOptions::limited_room is set.
  std::span<const GroupArrival> begin_cycle(Reaction& reaction, ReceiveRoom room);
  GroupCycleEnd end_cycle(Reaction& reaction);

  [[nodiscard]] bool can_inject(std::uint32_t node) const;
  [[nodiscard]] unsigned unsent_flits(std::uint32_t node) const;

  /// Throws std::logic_error for a packet that the design cannot carry.
  void inject(std::uint32_t node, const Packet& packet);

 private:
  friend class TiledNetwork;

  Boxed<TileParts> parts_;
};

}  // namespace flitloom::detail
