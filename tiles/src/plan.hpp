// What never changes in one tile: the sizes of its planes, and where its links lead.
#pragma once

#include <cstdint>
#include <flitloom/hw/port/detail/senders.hpp>
#include <vector>

#include "tile_map.hpp"

namespace flitloom::detail {

struct GateSteps;
struct TileLogic;

/// All that is sent in a cycle is written into a frame of a ring. A frame has a row for each output
/// channel's flit, then for each input channel's credit, and then for what the nodes send, with a
/// bit for every lane. A link reaches its receiver's arrivals in one of two ways: with all others
/// of its kind as a shift, or alone as an event.
struct TilePlan {
  /// Between routers. A longer link would make the ring too large for the cache.
  static constexpr Cycle longest_shift_cycles = 256;

  /// Links that have the same two ports, the same latency, and the same distance in lanes.
  struct Shift {
    unsigned from_row;  ///< These are channel 0's.
    unsigned to_row;
    unsigned latency_cycles;
    int sender_offset;  ///< From the receiver's lane to the sender's.
  };

  /// The name of a row.
  struct Row {
    std::uint16_t side_port;  ///< The output's number, or the input's plus the number of ports.
    std::uint16_t vc;
  };

  /// One port's rows in the frame of so many cycles ago.
  struct Tap {
    unsigned row;  ///< Channel 0's.
    unsigned latency_cycles;
  };

  /// The signals that are listed as events, for one purpose.
  struct Taps {
    std::vector<Tap> rows;
    std::vector<std::uint64_t> masks;  ///< A row for each tap: the senders.
    std::vector<Row> names;  ///< By the row of an event, which counts the channels tap by tap.
  };

  /// Where an event goes.
  struct Target {
    static constexpr std::uint16_t own_tile = 0xffff;
    static constexpr std::uint16_t own_node = 0xfffe;

    /// For channel 0: a bit among the arrivals, or a channel among those of the nodes' links. For a
    /// packet that leaves the network: its link.
    std::uint32_t where = 0;
    std::uint16_t neighbour = own_tile;
    std::uint16_t delay_cycles = 0;  ///< Beyond the latency of the link to that neighbour.
  };

  TilePlan(const TileMap& whole, std::uint32_t tile);

  /// The way to something in any tile that takes so many cycles.
  [[nodiscard]] Target target(std::uint32_t tile, std::uint32_t where, Cycle cycles) const;

  [[nodiscard]] const Target& target_of(unsigned lane, unsigned side_port) const {
    return targets[lane * 2 * planes.ports + side_port];
  }
  [[nodiscard]] const TileMap::Subnetwork& subnetwork_of(unsigned lane) const {
    return network.subnetwork_of(extent.routers[lane]);
  }

  const TileMap& network;
  const TileMap::Extent& extent;
  std::uint32_t index;
  PlaneMap planes;
  const TileLogic& logic;
  const GateSteps& steps;
  const TileLogic& unpacking;  ///< Its vectors hold numbers, so it gains from the widest.
  unsigned lanes;              ///< The routers.
  unsigned plane_words;        ///< Those of one vector, unless the switch is listed.
  unsigned columns;
  unsigned row_words;  ///< Of all columns.
  unsigned frames = 0;
  std::size_t frame_words = 0;
  Cycle longest_delay_cycles = 0;
  std::size_t most_tapped_rows = 0;
  std::vector<std::uint32_t> first_words;  ///< By 64 lanes: their word in plane 0.
  std::vector<Row> rows;
  std::vector<RouterId> ids;  ///< By lane, within its subnetwork.

  // With a listed switch, each row of a mask stands once for each channel of a port.
  std::vector<Shift> shifts;
  std::vector<std::uint64_t> shift_masks;  ///< A row for each shift: its receivers.
  std::vector<unsigned> latencies;         ///< After which some part of a frame is read.

  Taps events;
  Taps slow_flits;
  Taps credits_to_nodes;
  Taps flits_to_nodes;          ///< To those that can hold them back.
  std::vector<Target> targets;  ///< By lane and Row::side_port.
  std::vector<Target> exits;    ///< By output that leads to a node, in their order.

  // By link.
  std::vector<LinkWires> wires;             ///< Their bits count from the start of a frame.
  std::vector<std::uint32_t> entry_queues;  ///< Of channel 0.
};

/// The longest that an event can be under way, if no link takes more than `link_cycles`.
Cycle longest_delay_cycles(const VcDesign& design, std::uint32_t link_cycles);

}  // namespace flitloom::detail
