// The sending side of nodes with several classes of traffic. Each class has one packet under way,
// on a virtual channel of its own, and they share the node's link flit by flit.
#pragma once

#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <span>
#include <vector>

#include "packet_queues.hpp"

namespace flitloom::detail {

/// It is used like Senders, but with a sender for each node and class.
class ClassSenders {
 public:
  ClassSenders(const VcDesign& design, std::span<const NodeId> ids)
      : design_(&design),
        classes_(design.classes()),
        senders_(ids.size() * classes_, {.vc = static_cast<std::uint8_t>(design.vcs - 1)}),
        credits_(ids.size() * design.vcs, static_cast<std::uint16_t>(design.depth_flits)) {
    for (const NodeId id : ids) {
      nodes_.push_back({design.topology->channel(design.topology->exit(id)).latency_cycles});
    }
  }

  [[nodiscard]] unsigned unsent_flits(std::uint32_t sender) const {
    return senders_[sender].unsent_flits;
  }
  [[nodiscard]] bool busy() const { return !busy_nodes_.empty(); }

  void inject(std::uint32_t index, const Packet& packet, PacketPool& pool) {
    check_packet(*design_, packet);
    Sender& sender = senders_[index];
    Node& node = nodes_[index / classes_];
    sender.packet = pool.take();
    sender.unsent_flits = packet.flits;
    sender.has_chosen = false;
    sender.priority_mark = priority_mark(*design_, packet);
    pool[sender.packet].header.packet = packet;
    pool[sender.packet].header.link_cycles = node.link_cycles;
    if (node.busy_classes++ == 0) {
      busy_nodes_.push_back(index / classes_);
    }
  }

  void add_credit(std::uint32_t place) { ++credits_[place]; }

  template <class SendHeader, class SendFlit>
  std::span<const std::uint32_t> transmit(Cycle now, PacketPool& pool, SendHeader send_header,
                                          SendFlit send_flit) {
    freed_.clear();
    for (const std::uint32_t index : busy_nodes_) {
      const unsigned own = choose_class(index, now, pool);
      if (own == classes_) {
        continue;
      }
      Node& node = nodes_[index];
      Sender& sender = senders_[index * classes_ + own];
      if (sender.packet != 0) {
        note_wait(pool[sender.packet].header.packet, now);
        node.held_vcs |= bit(sender.vc);
        send_header(index, sender.vc, std::exchange(sender.packet, 0));
      }
      --credits_of(index)[sender.vc];
      send_flit(index, sender.vc);
      node.last_class = own;
      if (--sender.unsent_flits == 0) {
        node.held_vcs &= ~bit(sender.vc);
        --node.busy_classes;
        freed_.push_back(index * classes_ + own);
      }
    }
    std::erase_if(busy_nodes_, [&](std::uint32_t node) { return nodes_[node].busy_classes == 0; });
    return freed_;
  }

 private:
  struct Sender {
    std::uint64_t priority_mark = 0;
    PacketId packet = 0;  ///< Until its head has left.
    std::uint16_t unsent_flits = 0;
    std::uint8_t vc = 0;
    bool has_chosen = false;  ///< Whether `vc` is this packet's, and not the previous one's.
  };

  struct Node {
    std::uint32_t link_cycles;
    unsigned busy_classes = 0;
    unsigned last_class = 0;
    std::uint64_t held_vcs = 0;
  };

  std::uint16_t* credits_of(std::uint32_t node) {
    return &credits_[std::size_t{node} * design_->vcs];
  }

  /// As in BookSim, a head keeps to the channel that it first chose, even if another class went
  /// before it then. That keeps the lesser classes from filling every channel.
  bool can_send(std::uint32_t node, Sender& sender, Cycle now, PacketPool& pool) {
    const std::uint16_t* const credits = credits_of(node);
    const std::uint64_t held = nodes_[node].held_vcs;
    if (!sender.has_chosen) {
      sender.has_chosen =
          take_first_vc(*design_, credits, now, pool[sender.packet].header.packet, sender.vc, held);
      return sender.has_chosen;
    }
    return has_room(*design_, credits, sender.vc, held) &&
           (sender.packet == 0 ||
            ((held & bit(sender.vc)) == 0 &&
             credits[sender.vc] >= design_->credits_to_allocate(sender.unsent_flits)));
  }

  /// By priority, and then in turn. Where routers hold their switch, a packet that has begun has
  /// the first turn. Returns the number of classes if none can send.
  unsigned choose_class(std::uint32_t node, Cycle now, PacketPool& pool) {
    Sender* const senders = &senders_[std::size_t{node} * classes_];
    const unsigned last = nodes_[node].last_class;
    const bool goes_on = design_->hold_switch && senders[last].packet == 0;
    unsigned chosen = classes_;
    std::uint32_t least = ~0U;
    for (unsigned turn = 0; turn < classes_; ++turn) {
      const unsigned own = (last + turn + (goes_on ? 0 : 1)) % classes_;
      Sender& sender = senders[own];
      if (const std::uint32_t lateness = lateness_of(*design_, sender.priority_mark, now);
          sender.unsent_flits > 0 && lateness < least && can_send(node, sender, now, pool)) {
        chosen = own;
        least = lateness;
      }
    }
    return chosen;
  }

  const VcDesign* design_;
  unsigned classes_;
  std::vector<Node> nodes_;
  std::vector<Sender> senders_;
  std::vector<std::uint16_t> credits_;  // By node and channel.
  std::vector<std::uint32_t> busy_nodes_;
  std::vector<std::uint32_t> freed_;
};

}  // namespace flitloom::detail
