#include <flitloom/hw/endpoint/detail/vc_port.hpp>
#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>

namespace flitloom::detail {
namespace {

/// The window of the back-off stops growing after so many refusals.
constexpr unsigned most_doublings = 10;

}  // namespace

VcEndpointPort::VcEndpointPort(Setup& setup, const Ports& ports, const VcDesign& design,
                               const Endpoint& endpoint, NodeId node)
    : flit_in_(setup.inlet(ports.network.flit_in)),
      credit_in_(setup.inlet(ports.network.credit_in)),
      header_in_(setup.inlet(ports.network.header_in)),
      flit_out_(setup.outlet(ports.network.flit_out)),
      credit_out_(setup.outlet(ports.network.credit_out)),
      header_out_(setup.outlet(ports.network.header_out)),
      design_(&design),
      link_cycles_(design.topology->channel(design.topology->exit(node)).latency_cycles),
      lanes_per_subnetwork_(endpoint.lanes() / flit_in_.lanes()),
      random_(setup.random("back-off")),
      subnetworks_(flit_in_.lanes(), {.last_vc = static_cast<std::uint8_t>(design.vcs - 1)}),
      credits_(subnetworks_.size() * design.vcs, static_cast<std::uint16_t>(design.depth_flits)),
      receivers_(credits_.size()),
      senders_(endpoint.lanes()) {
  if (ports.answers) {
    heard_ = setup.inlet(ports.answers->heard);
  }
}

void VcEndpointPort::hear_answers(Reaction& reaction, const EndpointPlan& plan) {
  reaction.for_each_received(*heard_, [&](unsigned /*subnetwork*/, const Answer& answer) {
    Sender& sender = *std::ranges::find_if(senders_, [&](const Sender& one) {
      return one.stage == Stage::awaiting && one.outgoing.packet.via == answer.probe;
    });
    sender.stage = answer.granted ? Stage::sending : Stage::cancelling;
    if (!answer.granted) {
      const Cycle window = plan.backoff_cycles << std::min(sender.refusals++, most_doublings);
      sender.retry_cycle = reaction.now() + 1 + random_.bits() % window;
    }
  });
}

Cycle VcEndpointPort::take_flit(Reaction& reaction, Endpoint& endpoint, unsigned channel,
                                std::vector<EndpointArrival>& arrivals) {
  const Cycle now = reaction.now();
  Receiver& receiver = receivers_[channel];
  const Header& header = receiver.headers.front();
  if (receiver.taken_flits == 0) {
    if (!endpoint.admits(header.packet)) {
      return never;
    }
    receiver.flit_cost = endpoint.cost_to_take(header.packet);
  }
  if (receiver.flit_cost > 0 && receiver.taken_flits >= endpoint.plan().header_flits) {
    Throttle& throttle = endpoint.target_throttle();
    if (!throttle.is_free(now)) {
      return throttle.free_cycle();
    }
    throttle.spend(now, receiver.flit_cost);
  }
  if (receiver.taken_flits == 0) {
    endpoint.begin_to_take(header.packet);
  }
  last_move_ = now;
  --receiver.held_flits;
  reaction.send_on(credit_out_, channel / design_->vcs,
                   {static_cast<std::uint8_t>(channel % design_->vcs)});
  if (++receiver.taken_flits == header.packet.flits) {
    arrivals.push_back(
        {header.packet, zero_load_cycles(*design_, design_->pipeline_cycles(), header)});
    endpoint.arrive(header.packet, now);
    receiver.headers.erase(receiver.headers.begin());
    receiver.taken_flits = 0;
  }
  return now;
}

Cycle VcEndpointPort::receive(Reaction& reaction, Endpoint& endpoint,
                              std::vector<EndpointArrival>& arrivals) {
  const Cycle now = reaction.now();
  const unsigned vcs = design_->vcs;
  reaction.for_each_received(header_in_, [&](unsigned subnetwork, const Header& header) {
    receivers_[subnetwork * vcs + header.vc].headers.emplace_back(header).packet.hops = header.hops;
  });
  for (unsigned word = 0; word * word_bits < credits_.size(); ++word) {
    for_each_bit(reaction.pulses(credit_in_, word),
                 [&](unsigned place) { ++credits_[word * word_bits + place]; });
    for_each_bit(reaction.pulses(flit_in_, word), [&](unsigned place) {
      const unsigned channel = word * word_bits + place;
      ++receivers_[channel].held_flits;
      subnetworks_[channel / vcs].filled_vcs |= bit(channel % vcs);
    });
  }
  if (heard_) {
    hear_answers(reaction, endpoint.plan());
  }

  Cycle wake = never;
  for (unsigned index = 0; index < subnetworks_.size(); ++index) {
    Subnetwork& own = subnetworks_[index];
    const unsigned first = own.next_receiver;
    for (std::uint64_t untried = own.filled_vcs; untried != 0;) {
      const unsigned vc = first_in_turn(untried, first);
      untried ^= bit(vc);
      const Cycle again = take_flit(reaction, endpoint, index * vcs + vc, arrivals);
      own.next_receiver = again == now ? vc + 1 : own.next_receiver;
      if (receivers_[index * vcs + vc].held_flits == 0) {
        own.filled_vcs ^= bit(vc);
      } else {
        wake = std::min(wake, std::max(again, now + 1));
      }
    }
  }
  return wake;
}

bool VcEndpointPort::take_vc(unsigned subnetwork, Sender& sender, Cycle now) {
  Subnetwork& own = subnetworks_[subnetwork];
  Packet& packet = sender.outgoing.packet;
  const VcRange range =
      sender.outgoing.reserves ? design_->reserved_vcs : design_->vcs_for(sender.outgoing.vcs_of);
  sender.has_vc = take_first_vc(*design_, range, &credits_[subnetwork * design_->vcs], now, packet,
                                own.last_vc, own.held_vcs);
  sender.vc = own.last_vc;
  own.held_vcs |= sender.has_vc ? bit(sender.vc) : 0;
  return sender.has_vc;
}

Cycle VcEndpointPort::send_flit(Reaction& reaction, Endpoint& endpoint, unsigned subnetwork,
                                unsigned lane) {
  const Cycle now = reaction.now();
  Sender& sender = senders_[lane];
  Endpoint::Outgoing& outgoing = sender.outgoing;
  if (sender.stage == Stage::probing && sender.retry_cycle > now) {
    return sender.retry_cycle;
  }
  const bool is_data = sender.stage == Stage::sending;
  const bool throttled = is_data && outgoing.flit_cost > 0 &&
                         sender.sent_flits + outgoing.data_flits >= outgoing.packet.flits;
  Throttle& throttle = endpoint.throttle(lane);
  if (throttled && !throttle.is_free(now)) {
    return throttle.free_cycle();
  }
  std::uint16_t* const credits = &credits_[subnetwork * design_->vcs];
  if (sender.has_vc ? !has_room(*design_, credits, sender.vc, subnetworks_[subnetwork].held_vcs)
                    : !take_vc(subnetwork, sender, now)) {
    return never;
  }
  if (sender.stage == Stage::probing) {
    outgoing.packet.set_via(++probes_);
  }
  if (sender.sent_flits == 0) {
    Packet packet = outgoing.packet;
    note_wait(packet, now);
    if (!is_data) {
      packet.flits = 1;
      packet.set_phase(static_cast<unsigned>(sender.stage == Stage::probing ? TreeRole::probe
                                                                            : TreeRole::cancel));
    }
    reaction.send_on(header_out_, subnetwork, make_header(packet, link_cycles_, 0, sender.vc));
  }
  last_move_ = now;
  --credits[sender.vc];
  reaction.send_on(flit_out_, subnetwork, {sender.vc});
  if (throttled) {
    throttle.spend(now, outgoing.flit_cost);
  }
  if (!is_data) {
    sender.stage = sender.stage == Stage::probing ? Stage::awaiting : Stage::probing;
  } else if (++sender.sent_flits == outgoing.packet.flits) {
    subnetworks_[subnetwork].held_vcs ^= bit(sender.vc);
    sender = {};
    endpoint.sent(lane);
  }
  return now;
}

Cycle VcEndpointPort::transmit(Reaction& reaction, Endpoint& endpoint) {
  const Cycle now = reaction.now();
  Cycle wake = never;
  for (unsigned index = 0; index < subnetworks_.size(); ++index) {
    const unsigned first = index * lanes_per_subnetwork_;
    std::uint64_t untried = 0;
    for (unsigned lane = 0; lane < lanes_per_subnetwork_; ++lane) {
      Sender& sender = senders_[first + lane];
      if (sender.stage == Stage::idle) {
        if (const auto next = endpoint.next_packet(first + lane, now)) {
          sender = {*next, next->reserves ? Stage::probing : Stage::sending};
        }
      }
      untried |= sender.stage != Stage::idle && sender.stage != Stage::awaiting ? bit(lane) : 0;
    }
    const auto lateness = [&](unsigned lane) {
      return lateness_of(*design_, priority_mark(*design_, senders_[first + lane].outgoing.packet),
                         now);
    };
    while (untried != 0) {
      unsigned lane = first_in_turn(untried, subnetworks_[index].next_lane);
      for_each_bit(design_->priority != Priority::none ? untried : 0,
                   [&](unsigned other) { lane = lateness(other) < lateness(lane) ? other : lane; });
      untried ^= bit(lane);
      const Cycle again = send_flit(reaction, endpoint, index, first + lane);
      wake = std::min(wake, std::max(again, now + 1));
      if (again == now) {
        subnetworks_[index].next_lane = lane + 1;
        break;
      }
    }
  }
  return wake;
}

bool VcEndpointPort::holds_back(const Endpoint& endpoint) const {
  return std::ranges::any_of(receivers_, [&](const Receiver& receiver) {
    return receiver.held_flits > 0 && receiver.taken_flits == 0 &&
           !endpoint.admits(receiver.headers.front().packet);
  });
}

}  // namespace flitloom::detail
