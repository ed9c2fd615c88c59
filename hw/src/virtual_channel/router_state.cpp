#include "virtual_channel/stages.hpp"

namespace flitloom::detail {
namespace {

struct alignas(16) Group {
  std::array<std::uint16_t, 8> counts;
};

}  // namespace

VcRouterState::VcRouterState(Setup& setup, const VcPorts& ports, const VcDesign& design,
                             RouterId id)
    : flit_in_(setup.inlet(ports.flit_in)),
      credit_in_(setup.inlet(ports.credit_in)),
      header_in_(setup.inlet(ports.header_in)),
      flit_out_(setup.outlet(ports.flit_out)),
      credit_out_(setup.outlet(ports.credit_out)),
      header_out_(setup.outlet(ports.header_out)),
      vcs_(design.vcs),
      words_(static_cast<unsigned>(std::max(1UL, divide_up(this->ports() * vcs_, word_bits)))),
      groups_(static_cast<unsigned>(divide_up(this->ports() * vcs_, 8))),
      tracks_hops_(design.hop_logging.log != nullptr),
      sets_(setup.array<Sets>(words_).data()),
      flits_(setup.array<Group>(2 * groups_).data()->counts.data()),
      credits_(flits_ + 8 * groups_),
      inputs_(setup.array<InputVc>(this->ports() * vcs_).data()),
      ports_(setup.array<Port>(this->ports()).data()),
      vc_allocator_(make_allocator(setup, this->ports() * vcs_, this->ports() * vcs_,
                                   design.vc_allocator, design.vc_allocator_iterations)),
      design_(&design),
      fixed_routing_(dynamic_cast<const FixedRouting*>(design.routing.get())),
      id_(id),
      random_(setup.random()),
      channel_flits_(design.counts_channels || tracks_hops_
                         ? setup.cold_array<std::uint64_t>(this->ports() * vcs_).data()
                         : nullptr) {
  vc_allocator_.arbiter = design.vc_arbiter;
  if (design.has_link_depths) {
    depths_ = setup.cold_array<std::uint16_t>(this->ports()).data();
  }
  if (tracks_hops_) {
    tracker_.emplace(setup, design.hop_logging, this->ports() * vcs_, design.trees != nullptr);
  }
  for (unsigned port = 0; port < this->ports(); ++port) {
    const Channel channel = design.topology->channel({id, port});
    ports_[port].leads_to_router = channel.to == Channel::To::router;
    ports_[port].connected = channel.to != Channel::To::nothing;
    connected_ |= ports_[port].connected && port < word_bits ? bit(port) : 0;
    ports_[port].link_cycles = channel.latency_cycles;
    if (depths_ != nullptr) {
      depths_[port] = static_cast<std::uint16_t>(link_depth(design, {id, port}));
    }
    ports_[port].free_vcs = low_bits(vcs_);
    for (unsigned vc = 0; vc < vcs_; ++vc) {
      inputs_[port * vcs_ + vc].port = static_cast<std::uint16_t>(port);
      inputs_[port * vcs_ + vc].vc = static_cast<std::uint8_t>(vc);
      credits_[port * vcs_ + vc] = static_cast<std::uint16_t>(full_credits(port));
    }
  }
}

void VcRouterState::add_slots() {
  const std::size_t before = slots_.size();
  const std::size_t most = std::size_t{ports()} * design_->packets_per_port();
  if (before == most) {
    throw std::logic_error("more packets were announced than the buffers can hold");
  }
  slots_.resize(std::min(std::max<std::size_t>(2 * before, 4), most));
  for (std::size_t slot = slots_.size(); slot-- > before;) {
    slots_[slot].next = std::exchange(free_slot_, static_cast<std::uint32_t>(slot));
  }
}

void VcRouterState::count_grant(Cycle now, unsigned input, const Packet& packet) const {
  const unsigned output = inputs_[input].output_channel;
  channel_flits_[output] += packet.flits;
  if (tracker_) {
    tracker_->grant({id_, 0, input, output}, packet, now);
  }
}

void VcRouterState::track_flit(Reaction& reaction, unsigned input, Cycle delay) const {
  if (!tracker_) {
    return;
  }
  if (tracker_->awaits_head(input)) {
    tracker_->head_leaves(input, reaction.now(), delay);
  }
  if (inputs_[input].remaining_flits == 0) {
    tracker_->tail_leaves(reaction, input, delay);
  }
  if (const unsigned output = inputs_[input].output_channel; credits_[output] == 0) {
    tracker_->turn(output, reaction.now() + 1);
  }
}

void VcRouterState::track_credits(const Reaction& reaction) const {
  for_each_input([&](unsigned word) { return reaction.pulses(credit_in_, word); },
                 [&](unsigned output) {
                   if (tracker_ && tracker_->is_starved(output)) {
                     tracker_->turn(output, reaction.now());
                   }
                 });
}

void VcRouterState::track_signals(const OnOffSignals& signals, Cycle now) const {
  for (unsigned output = 0; tracker_ && output < ports() * vcs_; ++output) {
    if (tracker_->is_starved(output) ==
        (credits_[output] > 0 && signals.is_on(output, credits_[output]))) {
      tracker_->turn(output, now);
    }
  }
}

unsigned VcRouterState::peak_flits() const {
  int peak = 0;
  for (int lane = 0; lane < 8; ++lane) {
    peak = std::max<int>(peak, peaks_[lane]);
  }
  return static_cast<unsigned>(peak);
}

void VcRouterState::route_freely(const InputVc& channel, Slot& slot) {
  Packet& packet = slot.header.packet;
  const Loads loads(*this);
  detail::route_freely(
      *design_, {id_, channel.port, channel.vc, design_->vcs_for(packet), random_, loads, now_},
      connected_, packet, slot.choices);
}

VcWish VcRouterState::select_output(const Slot& slot) {
  Loads router(*this);
  return detail::select_output(*design_, router, slot.choices, slot.header.packet);
}

}  // namespace flitloom::detail
