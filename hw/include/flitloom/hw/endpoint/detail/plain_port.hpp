// An endpoint's side of a network whose interface sends one packet at a time and takes all that
// comes, as those of cut-through routers and of a user's own do.
#pragma once

#include <flitloom/hw/endpoint/detail/vc_port.hpp>

namespace flitloom::detail {

/// It is used like a VcEndpointPort, and knows no rates, no queue and no trees.
template <class Interface>
class PlainEndpointPort {
 public:
  using Design = typename Interface::Design;

  struct Ports {
    explicit Ports(const Design& /*design*/) {}

    typename Interface::Ports network;
  };

  PlainEndpointPort(Setup& setup, const Ports& ports, const Design& design,
                    const Endpoint& /*endpoint*/, NodeId node)
      : interface_(setup, ports.network, design, node) {}

  Cycle receive(Reaction& reaction, Endpoint& endpoint, std::vector<EndpointArrival>& arrivals) {
    interface_.receive(reaction, [&](const Packet& packet, Cycle zero_load_cycles) {
      arrivals.push_back({packet, zero_load_cycles});
      endpoint.arrive(packet, reaction.now());
    });
    return never;
  }

  Cycle transmit(Reaction& reaction, Endpoint& endpoint) {
    const Cycle now = reaction.now();
    bool busy = !interface_.can_inject(now);
    for (unsigned tried = 0; !busy && tried < endpoint.lanes(); ++tried) {
      const unsigned lane = (next_lane_ + tried) % endpoint.lanes();
      if (const auto outgoing = endpoint.next_packet(lane, now)) {
        interface_.inject(reaction, outgoing->packet);
        endpoint.sent(lane);
        next_lane_ = lane + 1;
        busy = true;
      }
    }
    interface_.transmit(reaction);
    return busy ? now + 1 : interface_.next_wake(now);
  }

 private:
  Interface interface_;
  unsigned next_lane_ = 0;
};

}  // namespace flitloom::detail
