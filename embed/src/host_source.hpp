// A host's messages as the source of a group of nodes. It keeps nothing of its own but works on the
// host's queues, and so cannot be rolled back.
#pragma once

#include <flitloom/hw/port/detail/node_group.hpp>

#include "host_queues.hpp"

namespace flitloom::embed::detail {

class HostSource final : public flitloom::detail::Source {
 public:
  HostSource(HostQueues& queues, HostGroup& group) : queues_(&queues), group_(&group) {
    room = group.room.data();
  }

  Cycle react(Reaction& reaction, flitloom::detail::NodePort& port) override {
    detailed_ = port.detailed;
    port.begin_cycle(reaction, *this);
    return group_->wake = detailed_ ? send_flits(reaction, port) : send_packets(reaction, port);
  }

  void take(Reaction& reaction, const flitloom::detail::Arrival& arrival) override {
    room[0] -= detailed_ ? 0 : arrival.packet.flits;
    queues_->deliver(*group_, arrival.link, arrival.vc,
                     {arrival.packet, reaction.now(), arrival.zero_load_cycles});
  }

 private:
  Cycle send_flits(Reaction& reaction, flitloom::detail::NodePort& port) {
    const Cycle now = reaction.now();
    HostGroup& group = *group_;
    for (const std::uint32_t sender : group.ready) {
      port.inject(reaction, sender, queues_->begin_sending(group.outboxes[sender], now));
    }
    group.ready.clear();
    const auto [wake, freed] = port.end_cycle(reaction);
    for (const std::uint32_t sender : freed) {
      if (HostQueues::end_sending(group.outboxes[sender])) {
        group.ready.push_back(sender);
      }
    }
    return group.ready.empty() ? wake : now + 1;
  }

  // Such a port cannot hold a packet back from its node. So a message waits at its source for as
  // long as its destination has no room.
  Cycle send_packets(Reaction& reaction, flitloom::detail::NodePort& port) {
    const Cycle now = reaction.now();
    Outbox& outbox = group_->outboxes[0];
    // As under a trace, only one of the messages that have waited enters in a cycle.
    for (bool first = true; outbox.messages > 0 && port.can_inject(0, now); first = false) {
      const Message& next = queues_->first_waiting(outbox);
      if ((!first && next.sent < now) || queues_->link(next.destination, 0).group->room[0] <= 0) {
        break;
      }
      port.inject(reaction, 0, queues_->begin_sending(outbox, now));
      HostQueues::end_sending(outbox);
    }
    group_->ready.clear();
    const Cycle wake = port.end_cycle(reaction).wake;
    return outbox.messages > 0 ? now + 1 : wake;
  }

  HostQueues* queues_;
  HostGroup* group_;
  bool detailed_ = false;
};

}  // namespace flitloom::embed::detail
