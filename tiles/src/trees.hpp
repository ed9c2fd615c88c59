// The multicasts and reductions in a tile. They are rare, so each router that has one runs the
// TreeSwitch of a router module, and tells the gates what that has done.
#pragma once

#include <flitloom/hw/virtual_channel/detail/tree_switch.hpp>

#include "paced_links.hpp"

namespace flitloom::detail {

class TileTrees {
 public:
  /// What a cycle works on, beside this object.
  struct Context {
    const TileChannels::Context& tile;
    TileChannels& channels;
    const OutputQueues* queues;  ///< Null without an output speed-up.
    std::uint64_t& buffered_flits;
    Reaction* reaction = nullptr;  ///< Hearing needs none.
    bool sent = false;             ///< Whether it has put anything into the frame.
  };

  TileTrees(Setup& setup, const TilePlan& plan);

  /// `where` is that of a credit for the output. It needs no gates.
  void hear(Context& context, Event where, const Answer& answer);

  /// Takes over the waiting packets that are on trees, and takes them off the list.
  void admit(Context& context, EventList& waiting);
  void before_allocation(Context& context);
  void note_switch_vc(unsigned lane, unsigned port) { switches_[lane].note_switch_vc(port); }
  void after_allocation(Context& context);

  /// The flits that a router's sums have held, summed over the cycles so far.
  [[nodiscard]] std::uint64_t sum_flit_cycles(unsigned lane) const {
    return sums_[lane].flit_cycles;
  }

 private:
  class View;

  struct Sums {
    std::uint64_t flits;
    std::uint64_t flit_cycles;
  };

  std::vector<TreeSwitch<View>> switches_;  // By lane.
  Sums* sums_;
  std::span<std::uint64_t> busy_;  // The lanes whose switch is not idle.
};

}  // namespace flitloom::detail
