// The switches of a tile as ordinary code, which takes the bids one by one. A switch's gates grow
// with the square of its ports, so this is quicker for wide routers. It also serves the options
// that have no gates.
#pragma once

#include <flitloom/hw/allocator/detail/switch_bids.hpp>

#include "paced_links.hpp"

namespace flitloom::detail {

class ListedSwitch {
 public:
  ListedSwitch(Setup& setup, const TilePlan& plan);

  /// Whether a round of arbiters is all of the switch's allocator. Others go router by router.
  static bool settles_in_one_round(const VcDesign& design) {
    return is_separable(design.switch_allocator) &&
           (design.switch_allocator != AllocatorKind::islip ||
            design.switch_allocator_iterations == 1);
  }

  /// A packet is bidding for an output channel, or has got one.
  void note_packet(std::uint32_t input, const Packet& packet) const;

  /// After VC allocation. It sets the planes `winners` and `crossing`, and with an output speed-up
  /// it lists the winners in `gates.crossings`.
  void allocate(const TileChannels::Context& context, const TileChannels& channels,
                GateOutputs& gates) const;

 private:
  template <bool Plain>
  class Round;

  const VcDesign* design_;
  unsigned size_;  // The inputs or the outputs of a switch, whichever are more.
  // By `lane * size_ + port`: the output that has an input's first turn, the input that has an
  // output's, and the channel that has an input's. Ports count in that way too, modulo 2^16, unless
  // there are allocators.
  std::array<std::uint16_t*, 2> next_ports_;
  std::uint16_t* next_vcs_;
  Allocator* allocators_ = nullptr;          // By lane, unless one round of arbiters is all.
  std::uint64_t* priority_marks_ = nullptr;  // By lane and input channel.
  std::uint32_t* debts_ = nullptr;  // By lane, output and class, if the classes have weights.
};

}  // namespace flitloom::detail
