// The queue of a NetworkInterface for a node that makes its own packets.
#pragma once

#include <deque>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/reaction.hpp>

namespace flitloom {

/// Packets leave in order and unchanged, and each is delivered by itself.
class SourceQueue {
 public:
  void send(const Packet& packet) { waiting_.push_back(packet); }

  // The rest is for the NetworkInterface.

  template <class Deliver>
  void receive(Reaction& /*reaction*/, const Packet& packet, Cycle /*zero_load_cycles*/,
               Deliver& deliver) const {
    deliver(packet);
  }

  template <class Port>
  void act(Reaction& reaction, Port& port) {
    if (has_waiting() && port.can_inject(reaction.now())) {
      port.inject(reaction, waiting_.front());
      waiting_.pop_front();
    }
  }

  [[nodiscard]] bool has_waiting() const { return !waiting_.empty(); }
  [[nodiscard]] static Cycle next_offer() { return never; }

 private:
  std::deque<Packet> waiting_;
};

}  // namespace flitloom
