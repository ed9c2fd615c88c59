#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/flit/interface.hpp>
#include <flitloom/kernel/errors.hpp>
#include <limits>
#include <stdexcept>

namespace flitloom {

FlitInterface::FlitInterface(Setup& setup, const FlitPorts& ports, const FlitDesign& design,
                             NodeId node)
    : flit_in_(setup.inlet(ports.flit_in)),
      credit_in_(setup.inlet(ports.credit_in)),
      flit_out_(setup.outlet(ports.flit_out)),
      credit_out_(setup.outlet(ports.credit_out)),
      design_(&design),
      node_(node),
      credits_(setup.array<unsigned>(design.vcs)),
      next_{.vc = static_cast<std::uint8_t>(design.vcs - 1),
            .link_cycles = design.topology->channel(design.topology->exit(node)).latency_cycles} {
  if (flit_in_.lanes() != 1) {
    throw ModelError(fmt::format("port '{}' is not attached to a network", ports.in.name()));
  }
  std::ranges::fill(credits_, design.depth_flits);
}

void FlitInterface::inject(Reaction& /*reaction*/, const Packet& packet) {
  next_.packet = packet;
  next_.index = 0;
  ++next_.packet_number;
  ++balance_;
  sending_ = true;
}

// The channels take turns, among those with room for the head.
bool FlitInterface::choose_vc() {
  for (unsigned step = 1; step <= design_->vcs; ++step) {
    if (const unsigned vc = (next_.vc + step) % design_->vcs; credits_[vc] > 0) {
      next_.vc = static_cast<std::uint8_t>(vc);
      return true;
    }
  }
  return false;
}

void FlitInterface::transmit(Reaction& reaction) {
  if (!sending_ || (next_.is_head() ? !choose_vc() : credits_[next_.vc] == 0)) {
    return;
  }
  if (next_.is_head()) {
    next_.packet.queued_cycles = static_cast<std::uint32_t>(std::min<Cycle>(
        reaction.now() - next_.packet.generated, std::numeric_limits<std::uint32_t>::max()));
  }
  --credits_[next_.vc];
  reaction.send(flit_out_, next_);
  sending_ = !next_.is_tail();
  ++next_.index;
}

Cycle FlitInterface::zero_load_cycles(const Flit& flit) const {
  return flit.link_cycles + (flit.packet.hops + 1U) * design_->router_cycles + flit.packet.flits -
         1;
}

bool FlitInterface::consume(Reaction& reaction, const Flit& flit) {
  if (flit.packet.destination != node_) {
    throw std::logic_error(fmt::format("a flit from node {} for node {} arrived at node {}",
                                       flit.packet.source, flit.packet.destination, node_));
  }
  reaction.send(credit_out_, {flit.vc});
  const std::pair key(flit.packet.source, flit.packet_number);
  if (++arrived_flits_[key] < flit.packet.flits) {
    return false;
  }
  if (reaction.now() < flit.packet.generated + zero_load_cycles(flit)) {
    throw std::logic_error(fmt::format(
        "a packet arrived sooner than router_cycles = {} allows; give the least delay of a router",
        design_->router_cycles));
  }
  arrived_flits_.erase(key);
  --balance_;
  return true;
}

}  // namespace flitloom
