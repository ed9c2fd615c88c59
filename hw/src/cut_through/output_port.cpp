#include <flitloom/hw/cut_through/output_port.hpp>

namespace flitloom {

Tick detail::StandaloneOutputPort::react(Reaction& reaction) {
  const Cycle now = reaction.now();
  if (!reaction.received(permission).empty()) {
    transmit(now, offered_flits);
    reaction.send(taken, {});
  }
  for (const Packet& packet : reaction.received(front)) {
    offered_flits = packet.flits;
    reaction.send(step, packet, step_cycle(now + 1) - now);
  }
  return never;
}

detail::StandaloneOutputPort OutputPort::initial_state(Setup& setup) const {
  return {{}, setup.inlet(front), setup.outlet(taken), setup.outlet(step), setup.inlet(permission)};
}

}  // namespace flitloom
