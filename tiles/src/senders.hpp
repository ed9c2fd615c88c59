// The sending side of many nodes. As in VcInterface, each sends one packet at a time, a flit a
// cycle.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <flitloom/kernel/setup.hpp>
#include <flitloom/tiles/detail/interface_bank.hpp>
#include <span>
#include <utility>
#include <vector>

#include "packet_queues.hpp"

namespace flitloom::detail {

/// Fills it in where it lies, which is quicker than a copy of one that was just built.
inline void note_arrival(std::vector<GroupArrival>& arrivals, const VcDesign& design,
                         Cycle pipeline_cycles, const Header& header, std::uint32_t node,
                         std::uint32_t vc = 0) {
  GroupArrival& arrival = arrivals.emplace_back();
  arrival.packet = header.packet;
  arrival.zero_load_cycles = zero_load_cycles(design, pipeline_cycles, header);
  arrival.node = node;
  arrival.vc = vc;
}

class Senders {
 public:
  Senders(Setup& setup, const VcDesign& design, std::span<const NodeId> ids)
      : design_(&design),
        nodes_(setup.array<Node>(ids.size()).data()),
        credits_(setup.array<std::uint16_t>(ids.size() * design.vcs).data()),
        lists_(setup.array<std::uint32_t>(2 * ids.size())) {
    const Topology& topology = *design.topology;
    std::fill_n(credits_, ids.size() * design.vcs, design.depth_flits);
    for (std::size_t index = 0; index < ids.size(); ++index) {
      nodes_[index].link_cycles = topology.channel(topology.exit(ids[index])).latency_cycles;
      nodes_[index].vc = static_cast<std::uint8_t>(design.vcs - 1);
    }
  }

  [[nodiscard]] bool can_inject(std::uint32_t node) const { return nodes_[node].unsent_flits == 0; }
  [[nodiscard]] unsigned unsent_flits(std::uint32_t node) const {
    return nodes_[node].unsent_flits;
  }
  [[nodiscard]] bool busy() const { return starting_ + sending_ > 0; }

  /// Throws std::logic_error for a packet that the design cannot carry.
  void inject(std::uint32_t index, const Packet& packet, PacketPool& pool) {
    check_packet(*design_, packet);
    Node& node = nodes_[index];
    node.packet = pool.take();
    node.unsent_flits = packet.flits;
    Header& header = pool[node.packet].header;
    header.packet = packet;
    header.link_cycles = node.link_cycles;
    lists_[lists_.size() - ++starting_] = index;
  }

  /// `place` is the node times the number of channels, plus the channel.
  void add_credit(std::uint32_t place) const { ++credits_[place]; }

  /// Calls `send_header(node, vc, packet)` for each packet that gets a channel, which must take it
  /// over, and `send_flit(node, vc)`. Returns the nodes that sent a tail.
  template <class SendHeader, class SendFlit>
  std::span<const std::uint32_t> transmit(Cycle now, PacketPool& pool, SendHeader send_header,
                                          SendFlit send_flit) {
    const std::size_t vcs = design_->vcs;
    const bool shared = design_->shared_buffer.has_value();
    std::uint32_t* const first = lists_.data();
    std::uint32_t* const last = first + lists_.size();
    std::uint32_t* sending_end = first + sending_;
    std::uint32_t* starting = last;
    for (const std::uint32_t* at = last; at != last - starting_;) {
      const std::uint32_t index = *--at;
      Node& node = nodes_[index];
      if (take_first_vc(*design_, credits_ + index * vcs, now, pool[node.packet].header.packet,
                        node.vc)) {
        send_header(index, node.vc, node.packet);
        *sending_end++ = index;
      } else {
        *--starting = index;
      }
    }
    starting_ = static_cast<std::size_t>(last - starting);

    // A node goes into both lists and stays in one, which takes no branch.
    std::uint32_t* kept = first;
    std::uint32_t* done = sending_end;
    for (const std::uint32_t index : std::span(first, sending_end)) {
      Node& node = nodes_[index];
      if (std::uint16_t& credits = credits_[index * vcs + node.vc];
          credits > 0 && (!shared || has_room(*design_, credits_ + index * vcs, node.vc, 0))) {
        --credits;
        --node.unsent_flits;
        send_flit(index, node.vc);
      }
      const std::size_t goes_on = node.unsent_flits > 0 ? 1 : 0;
      *kept = *done = index;
      kept += goes_on;
      done += 1 - goes_on;
    }
    sending_ = static_cast<std::size_t>(kept - first);
    return {sending_end, done};
  }

 private:
  struct Node {
    std::uint32_t link_cycles = 0;
    PacketId packet = 0;  ///< Until that has a channel.
    std::uint16_t unsent_flits = 0;
    std::uint8_t vc = 0;
  };

  const VcDesign* design_;
  Node* nodes_;
  std::uint16_t* credits_;  // By node and channel.
  // From the front, the nodes whose packet has a channel, and behind them those that have just
  // finished. From the back, those whose packet has none yet.
  std::span<std::uint32_t> lists_;
  std::size_t sending_ = 0;
  std::size_t starting_ = 0;
};

}  // namespace flitloom::detail
