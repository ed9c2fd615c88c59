#include <fmt/core.h>

#include <flitloom/hw/virtual_channel/any_router.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <stdexcept>

#include "virtual_channel/router_state.hpp"

namespace flitloom {

const std::uint16_t& VcBuffer::flits(const Simulation& simulation) const {
  return router_.state_in(simulation).flits(channel_);
}

std::optional<OutputVc> VcBuffer::output(const Simulation& simulation) const {
  const detail::VcRouterState& state = router_.state_in(simulation);
  if (!state.active(channel_)) {
    return std::nullopt;
  }
  return OutputVc{state.inputs()[channel_].output, state.inputs()[channel_].output_vc};
}

VcInputPort::VcInputPort(const sc_core::sc_module_name& name, const detail::AnyVcRouter& router,
                         unsigned port, unsigned vcs)
    : sc_module(name) {
  for (unsigned vc = 0; vc < vcs; ++vc) {
    buffers_.push_back(
        &make_permanent<VcBuffer>(fmt::format("buffer_{}", vc).c_str(), router, port * vcs + vc));
  }
}

const std::uint16_t& VcOutputPort::credits(const Simulation& simulation, unsigned vc) const {
  if (vc >= vcs_) {
    throw std::out_of_range(fmt::format("'{}' has no virtual channel {}", name(), vc));
  }
  return router_.state_in(simulation).credits(port_ * vcs_ + vc);
}

const std::uint64_t& VcOutputPort::free_vcs(const Simulation& simulation) const {
  return router_.state_in(simulation).outputs()[port_].free_vcs;
}

void detail::AnyVcRouter::make_parts(const VcDesign& design, RouterId id) {
  const Topology& topology = *design.topology;
  if (!design.shows_parts || topology.routers() > VcDesign::max_routers_with_parts) {
    return;
  }
  unsigned buffers = 0;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    buffers += topology.ports(router) * design.vcs;
  }
  if (buffers > VcDesign::max_buffers_with_parts) {
    return;
  }
  for (unsigned port = 0; port < topology.ports(id); ++port) {
    const std::string side = topology.port_name({id, port});
    input_ports.push_back(
        &make_permanent<VcInputPort>(("input_port_" + side).c_str(), *this, port, design.vcs));
    output_ports.push_back(
        &make_permanent<VcOutputPort>(("output_port_" + side).c_str(), *this, port, design.vcs));
  }
}

}  // namespace flitloom
