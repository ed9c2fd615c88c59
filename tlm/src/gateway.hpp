// Where the transport's messages enter and leave the network: the source of a group of nodes.
#pragma once

#include <flitloom/hw/network_interface/detail/message_group.hpp>
#include <flitloom/hw/port/detail/node_group.hpp>

#include "message.hpp"

namespace flitloom::detail {

/// The transport empties it in every cycle.
struct TlmArrivals {
  struct Complete {
    NodeId node;
    std::uint32_t link;
    std::uint32_t id;
  };

  std::vector<Complete> list;
  std::uint64_t flit_hops = 0;

  void add(const Complete& message) { list.push_back(message); }
  void add(std::uint64_t more_flit_hops) { flit_hops += more_flit_hops; }
  void merge(const TlmArrivals& other) {
    list.insert(list.end(), other.list.begin(), other.list.end());
    flit_hops += other.flit_hops;
  }
};

/// The main thread fills it while the engine stands still, and a gateway empties it.
struct alignas(cache_line_bytes) NewMessages {
  struct Entry {
    std::uint32_t node;  ///< The place in the group of its source, or of its destination.
    bool outgoing;
    TlmMessage message;
  };

  std::vector<Entry> list;
  bool woken = false;
};

/// It empties a list outside itself, and so cannot be rolled back.
class Gateway final : public Source {
 public:
  /// A MessageFormat has no header for each packet. So the queues get messages whose flits have
  /// been counted, in a format in which a byte is a flit.
  static MessageFormat format(unsigned packet_flits) {
    return {.flit_bytes = 1,
            .packet_flits = static_cast<std::uint16_t>(packet_flits),
            .classes = {PacketKind::data, PacketKind::data}};
  }

  Gateway(MessageGroup messages, NewMessages& fresh, Recorder<TlmArrivals> arrivals)
      : fresh_(&fresh), messages_(std::move(messages)), arrivals_(arrivals) {}

  Cycle react(Reaction& reaction, NodePort& port) override {
    if (!fresh_->list.empty()) {
      queue_new_messages();
    }
    port.begin_cycle(reaction, *this);
    return messages_.end_cycle(reaction, port);
  }

  void take(Reaction& reaction, const Arrival& arrival) override {
    reaction.record(arrivals_, std::uint64_t{arrival.packet.flits} * arrival.packet.hops);
    messages_.take(reaction, arrival, [&](const NetworkMessage& whole) {
      reaction.record(arrivals_, TlmArrivals::Complete{whole.destination, arrival.link, whole.id});
    });
  }

 private:
  void queue_new_messages() {
    for (const auto& [node, outgoing, message] : fresh_->list) {
      const std::uint32_t link = messages_.link(node, message.subnetwork);
      const NetworkMessage counted{message.source,        message.destination, message.flits, 0,
                                   message.traffic_class, message.id};
      outgoing ? messages_.send(link, counted) : messages_.expect(link, counted);
    }
    fresh_->list.clear();
    fresh_->woken = false;
  }

  NewMessages* fresh_;
  MessageGroup messages_;
  Recorder<TlmArrivals> arrivals_;
};

}  // namespace flitloom::detail
