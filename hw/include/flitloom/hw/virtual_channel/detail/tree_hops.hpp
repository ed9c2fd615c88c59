// Tells a HopTracker what a TreeSwitch does in one router and cycle.
#pragma once

#include <flitloom/hw/virtual_channel/detail/hop_tracker.hpp>

namespace flitloom::detail {

/// Probes and cancels are not delivered, and so have no hops.
struct TreeHops {
  const HopTracker& tracker;
  Reaction& reaction;
  RouterId router;
  std::uint32_t first;  ///< The index of the router's first channel.

  /// A copy of an input's first packet, or a sum from its place in the store, gets its channel.
  [[gnu::noinline]] void grant(HopRecord::Move move, unsigned from, unsigned output,
                               const Packet& packet) const {
    tracker.grant_branch({router, first, from, output}, move, packet, reaction.now());
  }

  /// It sets out `delay` later.
  [[gnu::noinline]] void flit_leaves(unsigned output, bool is_tail, Cycle delay) const {
    tracker.branch_flit_leaves(reaction, first + output, is_tail, delay);
  }

  /// The tail of a contribution has been added to a sum that has its header.
  [[gnu::noinline]] void store(unsigned input, unsigned place, const Packet& packet) const {
    tracker.note(reaction, {router, first, input, place}, HopRecord::Move::stored, packet);
  }

  /// The tail of any other packet on a tree has left its buffer.
  [[gnu::noinline]] void end(unsigned input, const Packet& packet) const {
    tracker.note(reaction, {router, first, input, 0}, HopRecord::Move::ended, packet);
  }
};

}  // namespace flitloom::detail
