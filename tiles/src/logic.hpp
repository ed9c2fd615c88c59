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
  unsigned frame = 0;     ///< That of the cycle of the latest reaction.
  unsigned decision = 0;  ///< The one that this cycle writes, in a switch of several cycles.
  unsigned peak_flits = 0;

  [[nodiscard]] Lane lane(unsigned index) const {
    return {planes + plan->first_words[index / word_bits], plan->plane_words, index};
  }

  /// The place in the ring of an earlier cycle's frame, or for 0 of this one's.
  [[nodiscard]] unsigned place_before(unsigned cycles) const {
    return frame + (frame < cycles ? plan->frames : 0) - cycles;
  }
  [[nodiscard]] std::uint64_t* frame_before(unsigned cycles) const {
    return ring + place_before(cycles) * plan->frame_words;
  }

  /// Between two cycles: 1 if a row was set in the last one.
  [[nodiscard]] unsigned just_sent(unsigned row, unsigned index) const {
    return frame_before(0)[row * plan->row_words + index / word_bits] >> index % word_bits & 1U;
  }

  /// With the one that left in the last cycle.
  [[nodiscard]] unsigned level(Lane bits, unsigned input) const {
    const PlaneMap& map = plan->planes;
    return static_cast<unsigned>(
        bits.number(map.input(input, PlaneMap::level), map.level_digits, map.plane_step));
  }

  /// Between two cycles.
  [[nodiscard]] unsigned flits(unsigned index, unsigned input) const {
    const Lane bits = lane(index);
    return bits.get(plan->planes.input(input, PlaneMap::filled)) == 0
               ? 0
               : level(bits, input) - just_sent(plan->planes.channels + input, index);
  }

  /// The flits that the packet with an output channel has yet to send.
  [[nodiscard]] std::uint64_t remaining(unsigned index, unsigned input) const {
    const PlaneMap& map = plan->planes;
    return lane(index).number(map.input(input, map.remaining), map.length_digits, map.plane_step) +
           1;
  }

  /// A buffer grows by a flit in a cycle at most, so the next peak is one above the last.
  [[nodiscard]] bool can_peak() const { return peak_flits < plan->network.design.most_flits(); }

  /// Before a cycle's crossing: those of so many output channels together.
  [[nodiscard]] unsigned credits(unsigned index, unsigned output, unsigned count = 1) const {
    const PlaneMap& map = plan->planes;
    const Lane bits = lane(index);
    std::uint64_t sum = 0;
    for (unsigned digit = map.level_digits; digit-- > 0;) {
      sum = 2 * sum +
            bits.count(map.output(output, PlaneMap::credits + digit), count, map.output_step);
    }
    sum -= map.extras.trees ? bits.count(map.tree_signals + output, count, 1) : 0;
    return static_cast<unsigned>(sum);
  }

  /// Those among `vcs` of an output that have so many credits, if there are no trees. The highest
  /// digit mostly tells.
  [[nodiscard]] std::uint64_t with_credits(unsigned index, unsigned port, std::uint64_t vcs,
                                           unsigned needed) const {
    const PlaneMap& map = plan->planes;
    const Lane bits = lane(index);
    for_each_bit(vcs, [&](unsigned vc) {
      const unsigned first = map.output(port * map.vcs + vc, PlaneMap::credits);
      unsigned digit = map.level_digits - 1;
      std::uint64_t least = bits.get(first + digit * map.plane_step) << digit;
      while (least < needed && least + bit(digit) > needed) {
        --digit;
        least |= bits.get(first + digit * map.plane_step) << digit;
      }
      vcs ^= least < needed ? bit(vc) : 0;
    });
    return vcs;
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
  static constexpr std::size_t spare_events = 16;

  std::uint64_t* scratch = nullptr;  ///< Aligned, and of scratch_planes().
  EventList waiting;                 ///< Input channels whose first packet needs an output channel.
  EventList turned;                  ///< Output channels that ran out of credits, or got one again.
  EventList tails;                   ///< Input channels that a tail has left.
  EventList sent;    ///< Flits and credits on links that are no shift, by their row among the taps.
  EventList slow{};  ///< Flits on slow links, likewise.
  EventList crossings{};    ///< With an output speed-up: the input channels that a flit has left.
  EventList bidding{};      ///< For a ListedSwitch: input channels with a flit and a credit for it.
  EventList speculating{};  ///< And those that bid for it while they bid for a channel.
  // What reaches the nodes in this cycle, likewise.
  EventList node_credits{};
  EventList node_flits{};
  bool waiting_in_order = true;  ///< Whether a router's must be listed channel by channel.
  bool trees_have_sent = false;  ///< A flit or a credit, in this cycle.

  static std::size_t scratch_planes(const TilePlan& plan) {
    const PlaneMap& map = plan.planes;
    if (map.extras.listed) {
      return (2 * map.channels + plan.most_tapped_rows) * divide_up(plan.row_words, 8U) + 1;
    }
    const unsigned ranks = map.extras.urgencies() + 1;
    return (ranks + 4) * map.switch_pairs + (ranks + 6) * map.channels + 8 * map.ports +
           2 * word_bits + plan.most_tapped_rows;
  }
};

/// By port and lane. It is quicker to read than the planes, but worth making only for many packets.
struct UnpackedCredits {
  static constexpr unsigned most_vcs = 16;

  std::uint16_t* sums = nullptr;       ///< Of all of an output's channels.
  std::uint16_t* empty_vcs = nullptr;  ///< A bit for each that has as many as its buffer has slots.
  std::size_t step = 0;                ///< From port to port: the bits of a row.
};

/// The steps of the gates in a cycle. The last two return a number of flits.
struct GateSteps {
  /// Lists `node_credits` and `node_flits`.
  void (*listen)(TileState& state, GateOutputs& outputs);

  /// Counts the flits and credits that arrive, and lists `waiting` and `turned`.
  unsigned (*receive)(TileState& state, GateOutputs& outputs);

  /// Allocates and crosses the switch, writes the frame, and makes the other lists.
  unsigned (*cross)(TileState& state, GateOutputs& outputs);
};

/// The gates, compiled for one width of vector.
struct TileLogic {
  unsigned vector_bits;
  GateSteps columns;
  GateSteps rows;  ///< For a ListedSwitch.

  /// Lists `bidding` for it, before VC allocation.
  void (*list_bids)(TileState& state, GateOutputs& outputs);

  /// After `receive`. It takes planes of any width.
  void (*unpack_credits)(const TileState& state, const UnpackedCredits& into);
};

/// Those that this processor can run, the narrowest first.
std::span<const TileLogic> tile_logics();

/// Throws ModelError if it cannot run that width.
const TileLogic& tile_logic(unsigned vector_bits);

}  // namespace flitloom::detail
