// Tells a HopTracker what the gates of a tile have done.
#pragma once

#include <flitloom/hw/virtual_channel/detail/tree_hops.hpp>

#include "logic.hpp"

namespace flitloom::detail {

class TileHops {
 public:
  TileHops(Setup& setup, const TilePlan& plan)
      : plan_(&plan),
        tracker_(setup, plan.network.design.hop_logging,
                 std::size_t{plan.lanes} * plan.planes.channels, plan.planes.extras.trees),
        awaited_(setup.cold_array<std::uint64_t>(plan.planes.channels * plan.row_words).data()) {}

  [[gnu::noinline]] void grant(Event head, unsigned output, const Packet& packet, Cycle now) const {
    const unsigned lane = lane_of(head);
    tracker_.grant(
        {plan_->extent.routers[lane], lane * plan_->planes.channels, row_of(head), output}, packet,
        now);
    awaited_[row_of(head) * plan_->row_words + lane / word_bits] |= bit(lane % word_bits);
  }

  void prefetch_grant(Event head, unsigned output) const {
    const std::size_t first = std::size_t{lane_of(head)} * plan_->planes.channels;
    tracker_.prefetch_input(first + row_of(head));
    tracker_.prefetch_output(first + output);
  }

  [[nodiscard]] TreeHops of_trees(Reaction& reaction, unsigned lane) const {
    return {tracker_, reaction, plan_->extent.routers[lane], lane * plan_->planes.channels};
  }

  /// Before the grants of the same cycle.
  [[gnu::noinline]] void note_credits(EventList turned, Cycle now) const {
    for (const Event output : turned) {
      tracker_.turn(lane_of(output) * plan_->planes.channels + row_of(output), now);
    }
  }

  /// After the crossing. `waits` is null, or OutputQueues::waits().
  [[gnu::noinline]] void follow(Reaction& reaction, const TileState& state,
                                const GateOutputs& gates, const std::uint16_t* waits) const {
    const unsigned channels = plan_->planes.channels;
    const std::size_t words = plan_->row_words;
    const auto index = [&](Event event) { return lane_of(event) * channels + row_of(event); };
    const auto wait_of = [&](std::size_t input) { return waits != nullptr ? waits[input] : 0U; };
    const std::uint64_t* const left = state.frame_before(0) + channels * words;
    for (std::size_t input = 0, at = 0; input < channels; ++input) {
      for (std::size_t word = 0; word < words; ++word, ++at) {
        const std::uint64_t heads = awaited_[at] & left[at];
        awaited_[at] ^= heads;
        for_each_bit(heads, [&](unsigned place) {
          const std::size_t own = (word * word_bits + place) * channels + input;
          tracker_.head_leaves(own, reaction.now(), wait_of(own));
        });
      }
    }
    for (const Event& tail : gates.tails) {
      tracker_.prefetch_input(index(gates.tails.ahead_of(tail, 12)));
      tracker_.prefetch_output_of(index(gates.tails.ahead_of(tail, 6)));
      tracker_.tail_leaves(reaction, index(tail), wait_of(index(tail)));
    }
  }

 private:
  const TilePlan* plan_;
  HopTracker tracker_;
  std::uint64_t* awaited_;  // As a frame's rows: the input channels whose head has yet to leave.
};

}  // namespace flitloom::detail
