// The sending side of a tile's nodes. As in VcInterface, each sends one packet at a time, a flit a
// cycle.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "tile/channels.hpp"

namespace flitloom::detail {

class TileSources {
 public:
  TileSources(Setup& setup, const TilePlan& plan);

  [[nodiscard]] bool can_inject(std::uint32_t node) const { return nodes_[node].unsent_flits == 0; }
  [[nodiscard]] bool busy() const { return !sending_.empty(); }

  void inject(std::uint32_t node, const Packet& packet, PacketPool& pool);

  void add_credit(std::uint32_t place) const { ++credits_[place]; }

  /// Sends this cycle's flits, and appends the nodes that sent a tail to `freed`.
  void transmit(Cycle now, PacketPool& pool, const TileChannels& routers, Transit& transit,
                std::vector<std::uint32_t>& freed);

 private:
  struct Node {
    TilePlan::Target entry;
    std::uint32_t queue = 0;  ///< Of channel 0 at its router.
    std::uint32_t link_cycles = 0;
    PacketId packet = 0;  ///< Until that has a channel.
    std::uint16_t unsent_flits = 0;
    std::uint8_t vc = 0;
  };

  const VcDesign* design_;
  unsigned longest_flits_;
  Node* nodes_;
  std::uint16_t* credits_;  // By node and channel.
  std::vector<std::uint32_t> sending_;
};

}  // namespace flitloom::detail
