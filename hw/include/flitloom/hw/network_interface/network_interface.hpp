// The one way into a network: a node's queues, and its port to a router of any kind.
// docs/messages.md explains it.
#pragma once

#include <algorithm>
#include <flitloom/hw/network_interface/message_queues.hpp>
#include <utility>

namespace flitloom {

/// Part of the state of a component that stands for a node.
///
/// `Port` is the `Interface` of a network, which moves whole packets. `Queues` holds what waits at
/// the node: MessageQueues, SourceQueue, or a source of synthetic traffic.
template <class Port, class Queues = MessageQueues>
class NetworkInterface {
 public:
  /// The design must outlive the simulation.
  NetworkInterface(Setup& setup, const typename Port::Ports& ports,
                   const typename Port::Design& design, NodeId node, Queues queues)
      : port_(setup, ports, design, node), queues_(std::move(queues)) {}

  /// Call it once in every reaction, after putting that cycle's messages into the queues. It calls
  /// `deliver` with each message that is complete, and returns the cycle in which it must be called
  /// again at the latest.
  template <class Deliver>
  [[gnu::always_inline]] Cycle react(Reaction& reaction, Deliver&& deliver) {
    const Cycle now = reaction.now();
    port_.receive(reaction, [&](const Packet& packet, Cycle zero_load_cycles) {
      queues_.receive(reaction, packet, zero_load_cycles, deliver);
    });
    queues_.act(reaction, port_);
    port_.transmit(reaction);
    return queues_.has_waiting() ? now + 1 : std::min(queues_.next_offer(), port_.next_wake(now));
  }

  [[nodiscard]] Queues& queues() { return queues_; }
  [[nodiscard]] const Queues& queues() const { return queues_; }
  [[nodiscard]] const Port& port() const { return port_; }

 private:
  Port port_;
  Queues queues_;
};

}  // namespace flitloom
