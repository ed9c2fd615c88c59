#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/flit/router.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <flitloom/kernel/errors.hpp>
#include <stdexcept>

namespace flitloom {
namespace {

class CreditLoads final : public OutputLoads {
 public:
  explicit CreditLoads(const FlitRouterLinks& links) : links_(links) {}

  [[nodiscard]] unsigned backlog(unsigned port) const override {
    unsigned flits = 0;
    for (unsigned vc = 0; vc < links_.design().vcs; ++vc) {
      flits += links_.design().depth_flits - links_.counts(port, vc).credits;
    }
    return flits;
  }

 private:
  const FlitRouterLinks& links_;
};

}  // namespace

void FlitDesign::check() const {
  if (!topology || !routing || !make_router) {
    throw ModelError("a design needs a topology, a routing algorithm and with_router()");
  }
  if (vcs == 0 || vcs > max_vcs || depth_flits == 0) {
    throw ModelError(
        fmt::format("a port has 1 to {} virtual channels of at least one flit", max_vcs));
  }
  if (vcs < routing->least_vcs()) {
    throw ModelError(fmt::format("the routing needs {} virtual channels, but the routers have {}",
                                 routing->least_vcs(), vcs));
  }
}

FlitRouterLinks::FlitRouterLinks(Setup& setup, const FlitPorts& ports, const FlitDesign& design,
                                 RouterId id)
    : flit_in_(setup.inlet(ports.flit_in)),
      credit_in_(setup.inlet(ports.credit_in)),
      flit_out_(setup.outlet(ports.flit_out)),
      credit_out_(setup.outlet(ports.credit_out)),
      design_(&design),
      id_(id),
      outputs_(setup.array<OutputLink>(this->ports())),
      channels_(setup.array<VcCounts>(std::size_t{this->ports()} * design.vcs)),
      random_(setup.random()) {
  for (unsigned port = 0; port < this->ports(); ++port) {
    outputs_[port].channel = design.topology->channel({id, port});
    buffers_ += outputs_[port].channel.to != Channel::To::nothing ? design.vcs : 0;
  }
  for (VcCounts& counts : channels_) {
    counts.credits = design.depth_flits;
  }
}

FlitRouterLinks::VcCounts& FlitRouterLinks::channel(unsigned port, unsigned vc) const {
  if (port >= ports() || vc >= design_->vcs) {
    throw std::logic_error(fmt::format("there is no channel {} of port {}", vc, port));
  }
  return channels_[port * design_->vcs + vc];
}

void FlitRouterLinks::count_arrival(Cycle now, unsigned input, const Flit& flit) {
  held_.add(now);
  const auto share =
      static_cast<unsigned>(detail::divide_up(held_.level(), std::max(buffers_, 1U)));
  peak_flits_ = std::max({peak_flits_, ++channel(input, flit.vc).taken_slots, share});
  arriving_packets_ += (flit.is_head() ? 1U : 0U) - (flit.is_tail() ? 1U : 0U);
  last_movement_ = now;
}

void FlitRouterLinks::check_may_sleep() const {
  if (arriving_packets_ == 0 && std::ranges::all_of(channels_, [&](const VcCounts& counts) {
        return counts.credits == design_->depth_flits;
      })) {
    throw std::logic_error(
        "it returned `never` while it holds flits and has all its credits, or it dropped a flit");
  }
}

Choices FlitRouterLinks::route(unsigned input, Flit& head) {
  std::uint64_t connected = 0;
  for (unsigned port = 0; port < ports(); ++port) {
    connected |= outputs_[port].channel.to != Channel::To::nothing ? detail::bit(port) : 0;
  }
  const CreditLoads loads(*this);
  const Choices choices = design_->routing->route(
      {id_, input, head.vc, VcRange::of(0, design_->vcs), random_, loads}, head.packet);
  detail::check_choices(choices, connected, design_->vcs);
  return choices;
}

bool FlitRouterLinks::can_send(const Reaction& reaction, unsigned output, unsigned vc) const {
  return channel(output, vc).credits > 0 && outputs_[output].free_from <= reaction.now() &&
         outputs_[output].channel.to != Channel::To::nothing;
}

void FlitRouterLinks::send(Reaction& reaction, unsigned output, unsigned vc, Flit flit) {
  if (!can_send(reaction, output, vc) || held_.level() == 0) {
    throw std::logic_error(
        held_.level() == 0
            ? "it sent more flits than it received"
            : fmt::format("it sent on channel {} of output {} without can_send()", vc, output));
  }
  OutputLink& link = outputs_[output];
  link.free_from = reaction.now() + 1;
  --channel(output, vc).credits;
  ++channel(output, vc).sent_flits;
  held_.remove(reaction.now());
  last_movement_ = reaction.now();

  flit.vc = static_cast<std::uint8_t>(vc);
  flit.link_cycles += link.channel.latency_cycles;
  if (link.channel.to == Channel::To::router) {
    ++flit.packet.hops;
  }
  reaction.send_on(flit_out_, output, flit);
}

void FlitRouterLinks::free_slot(Reaction& reaction, unsigned input, unsigned vc) {
  if (channel(input, vc).taken_slots-- == 0) {
    throw std::logic_error(
        fmt::format("it freed more slots of channel {} of input {} than were taken", vc, input));
  }
  reaction.send_on(credit_out_, input, {static_cast<std::uint8_t>(vc)});
}

}  // namespace flitloom
