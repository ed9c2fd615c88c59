// What never changes in one tile: the sizes of its planes, and where its links lead.
#pragma once

#include <cstdint>
#include <vector>

#include "plane_map.hpp"
#include "tile_map.hpp"

namespace flitloom::detail {

struct TileLogic;

/// The routers write what they send in a cycle into a frame of a short ring. A frame has a row for
/// each output channel's flit and then for each input channel's credit, with a bit for every lane.
/// A link reaches its receiver's arrivals in one of two ways: with all others of its kind as a
/// shift, or alone as an event.
struct TilePlan {
  static constexpr Cycle longest_shift_cycles = 32;

  /// Links that have the same two ports, the same latency, and the same distance in lanes.
  struct Shift {
    unsigned from_row;  ///< These are channel 0's.
    unsigned to_row;
    unsigned latency_cycles;
    int sender_offset;  ///< From the receiver's lane to the sender's.
  };

  /// Where an event goes.
  struct Target {
    static constexpr std::uint16_t own_tile = 0xffff;
    static constexpr std::uint16_t own_node = 0xfffe;

    /// For channel 0: a bit among the arrivals, or a node's count of credits; behind those
    /// counts come the flits for nodes with limited room. For a packet that
    /// leaves the network: its node's place.
    std::uint32_t where = 0;
    std::uint16_t neighbour = own_tile;
    std::uint16_t delay_cycles = 0;  ///< Beyond the latency of the link to that neighbour.
  };

  /// Where a node injects.
  struct Entry {
    Target flits;
    std::uint32_t queue;  ///< Of channel 0.
  };

  /// The name of a row.
  struct Row {
    std::uint16_t side_port;  ///< The output's number, or the input's plus the number of ports.
    std::uint16_t vc;
  };

  TilePlan(const TileMap& whole, std::uint32_t tile);

  /// The way to something in any tile that takes so many cycles.
  [[nodiscard]] Target target(std::uint32_t tile, std::uint32_t where, Cycle cycles) const;

  const TileMap& network;
  const TileMap::Extent& extent;
  std::uint32_t index;
  PlaneMap planes;
  const TileLogic& logic;
  unsigned lanes;        ///< The routers.
  unsigned plane_words;  ///< Of one vector.
  unsigned columns;
  unsigned row_words;  ///< Of all columns.
  bool exceeds_cache;  ///< The whole network is too large for a second-level cache.
  unsigned frames = 1;
  Cycle longest_delay_cycles = 0;
  std::vector<std::uint32_t> first_words;  ///< By 64 lanes: their word in plane 0.
  std::vector<Row> rows;

  std::vector<Shift> shifts;
  std::vector<std::uint64_t> shift_masks;  ///< A row for each shift: its receivers.

  std::vector<unsigned> event_rows;        ///< Channel 0's row of each port that sends events.
  std::vector<std::uint64_t> event_masks;  ///< A row for each of those: the senders.
  std::vector<Target> targets;             ///< By lane and Row::side_port.
  std::vector<Target> exits;               ///< By output that leads to a node, in their order.
  std::vector<Entry> entries;              ///< By node.
  std::vector<Target> node_credits;        ///< By node, if those have limited room.
};

}  // namespace flitloom::detail
