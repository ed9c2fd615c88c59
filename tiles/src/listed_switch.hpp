// The switches of a tile as ordinary code, which takes the bids one by one and calls the allocator
// of a router module. A switch's gates grow with the square of its ports, so this is quicker for a
// few wide routers. It also serves the options that have no gates.
#pragma once

#include <flitloom/hw/allocator/detail/switch_bids.hpp>

#include "channels.hpp"

namespace flitloom::detail {

class ListedSwitch {
 public:
  ListedSwitch(Setup& setup, const TilePlan& plan);

  /// A packet is bidding for an output channel, or has got one.
  void note_packet(std::uint32_t input, const Packet& packet) const;

  /// After VC allocation. It sets the planes `winners` and `crossing`, and lists the winners in
  /// `gates.crossings`.
  void allocate(const TileChannels::Context& context, const TileChannels& channels,
                GateOutputs& gates) const;

 private:
  struct Router {
    Allocator allocator;
    std::uint16_t* next_vc;  ///< By input of the switch: the channel that has the first turn.
    // Within a cycle. These only tell whether the allocator is needed, so ports that are 64 apart
    // can share a bit.
    std::uint64_t bidding_inputs;
    std::uint64_t wanted_outputs;
    std::uint32_t bids;
    std::uint32_t clash;
  };

  class Round;

  const VcDesign* design_;
  Router* routers_;
  std::uint64_t* priority_marks_ = nullptr;  // By lane and input channel.
  std::span<std::uint64_t> bidding_;         // The lanes with a bid, within a cycle.
};

}  // namespace flitloom::detail
