// The receiving side of a tile's nodes, if those have limited room.
#pragma once

#include <vector>

#include "receive_gate.hpp"
#include "senders.hpp"
#include "transit.hpp"

namespace flitloom::detail {

class LimitedReceivers {
 public:
  LimitedReceivers(std::size_t nodes, unsigned vcs)
      : vcs_(vcs),
        gate_(nodes * vcs),
        arrived_(gate_.words()),
        channels_(nodes * vcs),
        last_channel_(nodes) {}

  void add_flit(std::uint32_t channel) {
    arrived_[channel / word_bits] |= bit(channel % word_bits);
    last_channel_[channel / vcs_] = channel;
  }

  /// A packet comes in the same cycle as its tail, and after it.
  void add_packet(const Transit::Delivery& delivery, PacketPool& pool) {
    pool.push(channels_[last_channel_[delivery.node]].packets, delivery.packet);
  }

  /// Calls `credit(node, vc)` for each flit that is taken, and `deliver(node, vc, packet)` if that
  /// was a tail.
  template <class Credit, class Deliver>
  void take_flits(ReceiveRoom room, PacketPool& pool, Credit credit, Deliver deliver) {
    for (unsigned word = 0; word < gate_.words(); ++word) {
      for_each_bit(gate_.pass(word, std::exchange(arrived_[word], 0), room), [&](unsigned place) {
        const unsigned index = word * word_bits + place;
        Channel& channel = channels_[index];
        credit(index / vcs_, index % vcs_);
        ++channel.taken_flits;
        if (channel.packets.first != 0 &&
            channel.taken_flits == pool[channel.packets.first].header.packet.flits) {
          channel.taken_flits = 0;
          deliver(index / vcs_, index % vcs_, pool.pop(channel.packets));
        }
      });
    }
  }

  [[nodiscard]] bool holds_flits() const { return gate_.holds_flits(); }

 private:
  struct Channel {
    PacketQueue packets;  ///< Those whose tail has arrived.
    unsigned taken_flits = 0;
  };

  unsigned vcs_;
  ReceiveGate gate_;
  std::vector<std::uint64_t> arrived_;
  std::vector<Channel> channels_;
  std::vector<std::uint32_t> last_channel_;  // By node.
};

}  // namespace flitloom::detail
