#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <flitloom/hw/virtual_channel/interface.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom {

VcInterface::VcInterface(Setup& setup, const VcPorts& ports, const VcDesign& design, NodeId node)
    : flit_in_(setup.inlet(ports.flit_in)),
      credit_in_(setup.inlet(ports.credit_in)),
      header_in_(setup.inlet(ports.header_in)),
      flit_out_(setup.outlet(ports.flit_out)),
      credit_out_(setup.outlet(ports.credit_out)),
      header_out_(setup.outlet(ports.header_out)),
      credits_(setup.array<std::uint16_t>(design.vcs).data()),
      design_(&design),
      router_cycles_(detail::uncounted_router_cycles(design)) {
  if (flit_in_.lanes() != 1) {
    throw ModelError(fmt::format("port '{}' is not attached to a network", ports.in.name()));
  }
  sending_.link_cycles = design.topology->channel(design.topology->exit(node)).latency_cycles;
  std::fill_n(credits_, design.vcs, detail::node_credits(design, sending_.link_cycles));
  sending_.vc = static_cast<std::uint8_t>(design.vcs - 1);
}

void VcInterface::inject(Reaction& /*reaction*/, const Packet& packet) {
  detail::check_packet(*design_, packet);
  sending_.packet = packet;
  unsent_flits_ = packet.flits;
}

// A packet that has lost flits to the node still has its header here, unlike in a router.
void VcInterface::make_room_for_arrivals() {
  const std::size_t most = design_->packets_per_port() + design_->vcs;
  if (arrivals_.size() == most) {
    throw std::logic_error("more packets were announced than the buffers can hold");
  }
  arrivals_.resize(std::min(2 * arrivals_.size() + 2, most));
}

bool VcInterface::take_vc(Reaction& reaction) {
  if (!detail::take_first_vc(*design_, design_->vcs_for(sending_.packet), credits_, sending_.packet,
                             sending_.vc, 0)) {
    return false;
  }
  detail::note_wait(sending_.packet, reaction.now());
  reaction.send(header_out_, sending_);
  ++sent_;
  return true;
}

Cycle VcInterface::zero_load_cycles(const Header& header) const {
  return detail::zero_load_cycles(*design_, router_cycles_, header);
}

}  // namespace flitloom
