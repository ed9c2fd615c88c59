// The components that stand for a host's nodes. They keep nothing of their own but the interfaces
// to the routers, and so cannot be rolled back.
#pragma once

#include <flitloom/hw/cut_through/message_interface.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/tiles/detail/tile.hpp>

#include "host_queues.hpp"

namespace flitloom::embed::detail {

/// `Interfaces` is a Tile or a VcInterfaceBank.
template <class Interfaces>
struct VcNodesState {
  static constexpr bool irreversible = true;
  static constexpr bool long_reaction = true;

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    for (const auto& arrival : interfaces.begin_cycle(reaction, group->room.data())) {
      queues->deliver(*group, arrival.node, arrival.vc,
                      {arrival.packet, now, arrival.zero_load_cycles});
    }
    for (const std::uint32_t sender : group->ready) {
      interfaces.inject(sender, queues->begin_sending(group->outboxes[sender], now));
    }
    group->ready.clear();
    const flitloom::detail::GroupCycleEnd end = interfaces.end_cycle(reaction);
    for (const std::uint32_t sender : end.freed) {
      if (HostQueues::end_sending(group->outboxes[sender])) {
        group->ready.push_back(sender);
      }
    }
    return group->wake = group->ready.empty() ? end.wake : now + 1;
  }

  Interfaces interfaces;
  HostQueues* queues;
  NodeGroup* group;
};

/// A cut-through router cannot hold a packet back from its node. So a message waits at its source
/// for as long as its destination has no room.
struct CutThroughNodeState {
  static constexpr bool irreversible = true;
  static constexpr bool long_reaction = true;

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    interfaces.receive(reaction, [&](const Packet& packet, Cycle zero_load_cycles) {
      group->room[0] -= packet.flits;
      queues->deliver(*group, 0, 0, {packet, now, zero_load_cycles});
    });
    Outbox& outbox = group->outboxes[0];
    // As under a trace, only one of the messages that have waited enters in a cycle.
    for (bool first = true; outbox.messages > 0 && interfaces.can_inject(now); first = false) {
      const Message& next = queues->first_waiting(outbox);
      if ((!first && next.sent < now) ||
          queues->endpoint(next.destination, 0).group->room[0] <= 0) {
        break;
      }
      interfaces.inject(reaction, queues->begin_sending(outbox, now));
      HostQueues::end_sending(outbox);
    }
    group->ready.clear();
    return group->wake = outbox.messages > 0 ? now + 1 : interfaces.next_wake(now);
  }

  MessageInterface interfaces;
  HostQueues* queues;
  NodeGroup* group;
};

template <class State>
class HostNodes final : public Component<State> {
 public:
  using Interfaces = decltype(State::interfaces);
  using Ports = typename Interfaces::Ports;
  using MakeInterfaces = std::function<Interfaces(Setup&, const Ports&)>;

  Ports network;

  HostNodes(const sc_core::sc_module_name& name, HostQueues& queues, NodeGroup& group,
            MakeInterfaces make)
      : Component<State>(name), queues_(queues), group_(group), make_(std::move(make)) {
    group.component = this;
  }

  /// Lets the host see how far the senders have come.
  void show_senders(const Simulation& simulation) const {
    group_.unsent_flits = [&own = simulation.state(*this).interfaces](std::uint32_t sender) {
      return own.unsent_flits(sender);
    };
  }

 private:
  State initial_state(Setup& setup) const override {
    return {make_(setup, network), &queues_, &group_};
  }

  HostQueues& queues_;
  NodeGroup& group_;
  MakeInterfaces make_;
};

}  // namespace flitloom::embed::detail
