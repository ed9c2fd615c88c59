// The part of a cycle that all routers of a tile take at once, as gates on planes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "plan.hpp"

namespace flitloom::detail {

/// A tile's planes and frames, and the few numbers that the gates keep with them.
struct TileState {
  const TilePlan* plan;
  std::uint64_t* planes;
  std::uint64_t* ring;    ///< A shift reads up to a row and a word beyond either end.
  unsigned frame = 0;     ///< The one that this cycle writes.
  unsigned decision = 0;  ///< Likewise, in a switch of several cycles.
  unsigned peak_flits = 0;

  [[nodiscard]] Lane lane(unsigned index) const {
    return {planes + plan->first_words[index / word_bits], plan->plane_words, index};
  }

  /// The frame of an earlier cycle, or for 0 this one's.
  [[nodiscard]] std::uint64_t* frame_before(unsigned cycles) const {
    const unsigned place = frame + (frame < cycles ? plan->frames : 0) - cycles;
    return ring + std::size_t{place} * 2 * plan->planes.channels * plan->row_words;
  }

  /// Between two cycles, and before a cycle's crossing: 1 if a row was set in the last frame.
  [[nodiscard]] unsigned just_sent(unsigned row, unsigned index) const {
    return frame_before(1)[row * plan->row_words + index / word_bits] >> index % word_bits & 1U;
  }

  [[nodiscard]] unsigned flits(unsigned index, unsigned input) const {
    const PlaneMap& map = plan->planes;
    return static_cast<unsigned>(
               lane(index).number(map.input(input) + PlaneMap::level, map.level_digits)) -
           just_sent(map.channels + input, index);
  }
};

/// Events in the order of their rows, for each router. The storage has room for a few more than
/// can happen.
struct EventList {
  Event* first = nullptr;
  Event* last = nullptr;

  [[nodiscard]] Event* begin() const { return first; }
  [[nodiscard]] Event* end() const { return last; }

  /// The event so many places after one of its own, or else the last.
  [[nodiscard]] Event ahead_of(const Event& own, std::ptrdiff_t places) const {
    return (&own)[std::min(places, last - 1 - &own)];
  }
};

/// What the gates report to the code that handles packets.
struct GateOutputs {
  static constexpr std::size_t spare_events = 8;

  std::uint64_t* scratch = nullptr;  ///< Aligned, and of scratch_planes().
  EventList waiting;                 ///< Input channels whose first packet needs an output channel.
  EventList turned;                  ///< Output channels that ran out of credits, or got one again.
  EventList tails;                   ///< Input channels that a tail has left.
  EventList sent;  ///< Flits and credits on links that are no shift, by their row in a frame.

  static unsigned scratch_planes(const PlaneMap& map) {
    return 5 * map.ports * map.ports + 6 * map.channels + 8 * map.ports + 2 * word_bits;
  }
};

/// The gates, compiled for one width of vector. Both return a number of flits.
struct TileLogic {
  unsigned vector_bits;

  /// Counts the flits and credits that arrive, and lists `waiting` and `turned`.
  unsigned (*receive)(TileState& state, GateOutputs& outputs);

  /// Allocates and crosses the switch, writes the frame, and lists `tails` and `sent`.
  unsigned (*cross)(TileState& state, GateOutputs& outputs);
};

/// Whether switch_allocators-inl.hpp has that allocator.
constexpr bool has_gates(AllocatorKind kind) {
  return kind == AllocatorKind::input_first || kind == AllocatorKind::output_first ||
         kind == AllocatorKind::islip;
}

/// Those that this processor can run, the narrowest first.
std::span<const TileLogic> tile_logics();

/// Throws ModelError if it cannot run that width.
const TileLogic& tile_logic(unsigned vector_bits);

}  // namespace flitloom::detail
