#include <fmt/core.h>

#include <flitloom/hw/machine/transputer_link.hpp>
#include <flitloom/kernel/errors.hpp>

#include "machine/parameters.hpp"

namespace flitloom {

detail::LinkTiming TransputerLinkDesign::timing() const {
  if (mbps != 5 && mbps != 10 && mbps != 20) {
    throw ModelError(fmt::format("a transputer link runs at 5, 10 or 20 Mb/s, not {}", mbps));
  }
  return {detail::nearest_ticks(1000.0 / mbps, tick_ns), overlapped, header_bytes};
}

TransputerLink::TransputerLink(const sc_core::sc_module_name& name,
                               const TransputerLinkDesign& design)
    : MachineAdapter(name), timing_(design.timing()), mbps_(design.mbps) {}

detail::TransputerLinkState TransputerLink::initial_state(Setup& setup) const {
  if (link_in->latency_ticks() != wire_ticks() || link_out->latency_ticks() != wire_ticks()) {
    throw ModelError(
        fmt::format("transputer link '{}' runs at {} Mb/s, but its cable has another rate; both "
                    "ends must have the same `mbps`",
                    name(), mbps_));
  }
  return {processor_side(setup), setup.inlet(link_in), setup.outlet(link_out), timing_};
}

Tick detail::TransputerLinkState::react(Reaction& reaction) {
  const Tick now = reaction.now();
  for (const LinkPacket& packet : reaction.received(in)) {
    protocol.receive(now, packet, timing);
  }
  for (const Envelope& message : reaction.received(side.outgoing)) {
    protocol.queue(message);
  }
  if (const auto message = protocol.take(now)) {
    reaction.send(side.notices, {*message});
  }
  if (const auto packet = protocol.transmit(now, timing)) {
    reaction.send(out, *packet);
    reaction.record(side.counts, packet->counts());
  }
  return protocol.next_wake();
}

TransputerCable::TransputerCable(TransputerLink& one, TransputerLink& other)
    : forth_(one.wire_ticks()), back_(other.wire_ticks()) {
  if (&one == &other) {
    throw ModelError(fmt::format("a cable cannot join transputer link '{}' to itself", one.name()));
  }
  one.link_out(forth_);
  other.link_in(forth_);
  other.link_out(back_);
  one.link_in(back_);
}

}  // namespace flitloom
