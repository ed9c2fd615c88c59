#include <flitloom/hw/port/detail/node_group.hpp>
#include <flitloom/hw/port/detail/senders.hpp>
#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>

namespace flitloom::detail {

/// One call of transmit().
struct Senders::Turn {
  Cycle now;
  std::uint64_t* wires;
  Cycle wake = never;
};

Senders::Senders(Setup& setup, const GroupLinks& group, Throttle* throttles)
    : design_(&group.design),
      plan_(&group.plan),
      nodes_(static_cast<std::uint32_t>(group.nodes.size())),
      per_link_(group.plan.senders),
      vcs_(group.design.vcs),
      vc_stride_(group.vc_stride),
      can_stream_(!group.design.shared_buffer && !group.design.shares),
      links_(setup.array<Link>(group.wires.size()).data()),
      stages_(setup.array<Stage>(group.wires.size() * per_link_).data()),
      senders_(setup.array<Sender>(group.wires.size() * per_link_).data()),
      throttles_(throttles),
      credits_(setup.array<std::uint16_t>(group.wires.size() * vcs_ + 7).data()),
      contended_(setup.array<std::uint64_t>(divide_up(group.wires.size(), word_bits))),
      streams_(setup.array<Stream>(group.wires.size()).data()),
      ended_streams_(setup.array<std::uint32_t>(group.wires.size()).data()) {
  const std::size_t links = group.wires.size();
  const bool has_lanes = plan_->turns == PortPlan::Turns::lanes;
  const auto last_vc = static_cast<std::uint8_t>(vcs_ - 1);
  for (std::size_t link = 0; link < links; ++link) {
    std::fill_n(credits_ + link * vcs_, vcs_, node_credits(*design_, group.wires[link].cycles));
    links_[link] = {.busy_senders = 0,
                    .held_vcs = 0,
                    .wire = group.wires[link].flit,
                    .cycles = group.wires[link].cycles,
                    .interface = plan_->interface_of(static_cast<std::uint32_t>(link), group.nodes),
                    .last_vc = last_vc,
                    .next_sender = has_lanes ? std::uint8_t{0} : std::uint8_t{1}};
  }
  for (Sender& sender : std::span(senders_, links * per_link_)) {
    sender.vc = last_vc;
  }
  if (has_lanes) {
    lanes_ = setup.array<Lane>(links * per_link_).data();
    leads_ = setup.array<Lead>(2 * links).data();
  }
  if (design_->shares) {
    debts_ = setup.array<Shares::Debt>(links * design_->classes()).data();
  }
  if (!plan_->regulators.empty()) {
    regulators_ = setup.array<Throttle>(std::size_t{nodes_} * design_->classes()).data();
  }
  if (design_->reserves_trees()) {
    probers_ = setup.cold_array<Prober>(nodes_).data();
    for (std::uint32_t node = 0; node < nodes_; ++node) {
      probers_[node].random = setup.random_of(node_name(setup, group.nodes[node]), "back-off");
    }
  }
}

unsigned Senders::unsent_flits(std::uint32_t sender) const {
  const std::uint32_t stream = links_[sender / per_link_].stream;
  return is_idle(sender)  ? 0
         : stream != none ? streams_[stream].unsent_flits
                          : senders_[sender].unsent_flits;
}

inline void Senders::contend(std::uint32_t link) const {
  contended_[link / word_bits] |= bit(link % word_bits);
}

inline void Senders::end_stream(std::uint32_t place) {
  const std::uint32_t link = streams_[place].link;
  streams_[place] = streams_[--stream_count_];
  links_[streams_[place].link].stream = place;
  links_[link].stream = none;
}

void Senders::inject(std::uint32_t index, const Packet& packet, const Sending& sending) {
  check_packet(*design_, packet);
  if (packet.flits > plan_->longest_packet_flits) [[unlikely]] {
    refuse_packet(packet);
  }
  const std::uint32_t link = per_link_ == 1 ? index : index / per_link_;
  Sender& sender = senders_[index];
  sender.packet = packet;
  sender.unsent_flits = packet.flits;
  sender.paced_flits = sending.flit_cost > 0 ? sending.paced_flits : 0;
  sender.vcs = sending.reserves ? design_->reserved_vcs
               : design_->vcs_by_class.empty()
                   ? design_->vcs_for(sending.vcs_of)
                   : design_->vcs_for(sending.vcs_of, class_of(packet, design_->classes()));
  if (const Strand strand = sending.strand; strand.count > 1 && strand.count <= sender.vcs.count) {
    sender.vcs = sender.vcs.part(strand.index, strand.count);
  }
  sender.has_vc = false;
  stages_[index] = sending.reserves ? Stage::probing : Stage::sending;
  if (sender.paced_flits > 0 || sending.reserves) {
    lanes_[index] = {sending.flit_cost, 0, 0,
                     links_[link].interface * 2 + static_cast<unsigned>(sending.pace), 0};
  }
  Link& own = links_[link];
  if (own.stream != none) {
    const Stream& stream = streams_[own.stream];
    senders_[link * per_link_ + stream.sender].unsent_flits = stream.unsent_flits;
    end_stream(own.stream);
  }
  own.busy_senders |= bit(index - link * per_link_);
  contend(link);
  ++packets_;
  ++held_packets_;
}

void Senders::hear(std::uint32_t link, const Answer& answer, Cycle now) {
  // The window of the back-off stops growing after so many refusals.
  constexpr unsigned most_doublings = 10;
  std::uint32_t index = link * per_link_;
  while (stages_[index] != Stage::awaiting || senders_[index].packet.via != answer.probe) {
    ++index;
  }
  stages_[index] = answer.granted ? Stage::sending : Stage::cancelling;
  if (!answer.granted) {
    Lane& lane = lanes_[index];
    const Cycle window = plan_->backoff_cycles << std::min(lane.refusals++, most_doublings);
    lane.retry_cycle = now + 1 + probers_[link % nodes_].random.bits() % window;
  }
}

inline void Senders::finish(std::uint32_t link, unsigned own, unsigned vc) {
  links_[link].held_vcs &= ~bit(vc);
  links_[link].busy_senders ^= bit(own);
  stages_[link * per_link_ + own] = Stage::idle;
  freed_.push_back(link * per_link_ + own);
  --packets_;
}

// No branch in the first loop depends on a stream.
inline void Senders::run_streams(const Turn& turn) {
  Stream* const streams = streams_;
  std::uint16_t* const credits = credits_;
  std::uint32_t* ended = ended_streams_;
  std::uint64_t* const wires = turn.wires;
  unsigned moved = 0;
  for (std::uint32_t place = 0, count = stream_count_; place < count; ++place) {
    Stream& stream = streams[place];
    const unsigned sends = credits[stream.channel] > 0 ? 1 : 0;
    credits[stream.channel] = static_cast<std::uint16_t>(credits[stream.channel] - sends);
    stream.unsent_flits = static_cast<std::uint16_t>(stream.unsent_flits - sends);
    wires[stream.wire / word_bits] |= std::uint64_t{sends} << stream.wire % word_bits;
    moved |= sends;
    *ended = place;
    ended += stream.unsent_flits == 0 ? 1 : 0;
  }
  last_move_ = moved != 0 ? turn.now : last_move_;
  while (ended != ended_streams_) {
    const Stream& stream = streams[*--ended];
    finish(stream.link, stream.sender, stream.vc);
    end_stream(*ended);
  }
}

inline void Senders::put_on_wire(Turn& turn, std::uint32_t link, unsigned vc) const {
  const std::uint32_t wire = links_[link].wire + vc * vc_stride_;
  turn.wires[wire / word_bits] |= bit(wire % word_bits);
  --credits_[link * vcs_ + vc];
  turn.wake = turn.now + 1;
}

inline Packet& Senders::send_head(const Turn& turn, std::uint32_t link, const Sender& sender) {
  Head& head = heads_.emplace_back();
  head.packet = sender.packet;
  head.link = link;
  head.link_cycles = links_[link].cycles;
  head.vc = sender.vc;
  note_wait(head.packet, turn.now);
  links_[link].held_vcs |= bit(sender.vc);
  return head.packet;
}

[[gnu::always_inline]] inline void Senders::send_flit(Turn& turn, std::uint32_t link, unsigned own,
                                                      bool may_stream) {
  Link& way = links_[link];
  Sender& sender = senders_[link * per_link_ + own];
  if (sender.unsent_flits == sender.packet.flits) {
    send_head(turn, link, sender);
    --held_packets_;
  }
  put_on_wire(turn, link, sender.vc);
  if (debts_ != nullptr) [[unlikely]] {
    design_->shares->charge(debts_ + link * design_->classes(),
                            class_of(sender.packet, design_->classes()));
  }
  last_move_ = turn.now;
  way.next_sender = static_cast<std::uint8_t>(own + 1);
  if (--sender.unsent_flits == 0) {
    finish(link, own, sender.vc);
  } else if (may_stream && way.busy_senders == bit(own)) {
    streams_[way.stream = stream_count_++] = {
        link * vcs_ + sender.vc, way.wire + sender.vc * vc_stride_, link,
        sender.unsent_flits,     static_cast<std::uint8_t>(own),    sender.vc};
  }
  const bool leaves = way.busy_senders == 0 || way.stream != none;
  contended_[link / word_bits] ^= std::uint64_t{leaves} << link % word_bits;
}

inline void Senders::serve_alone(Turn& turn, std::uint32_t link) {
  Sender& sender = senders_[link];
  const std::uint16_t* const credits = credits_ + link * vcs_;
  if (sender.has_vc ? has_room(*design_, credits, sender.vc, 0)
                    : take_first_vc(*design_, sender.vcs, credits, sender.packet, sender.vc, 0)) {
    sender.has_vc = true;
    send_flit(turn, link, 0, can_stream_);
  }
}

inline std::uint32_t Senders::lateness(std::uint32_t link, const Sender& sender, Cycle now) const {
  return debts_ != nullptr ? design_->shares->lateness(debts_ + link * design_->classes(),
                                                       class_of(sender.packet, design_->classes()))
                           : lateness_of(*design_, priority_mark(*design_, sender.packet), now);
}

/// A head pays for its whole packet.
bool Senders::passes_regulator(Turn& turn, std::uint32_t link, const Sender& sender,
                               bool pays) const {
  if (sender.unsent_flits < sender.packet.flits) {
    return true;
  }
  const unsigned own = class_of(sender.packet, design_->classes());
  const Regulator& regulator = plan_->regulators[own];
  Throttle& state = regulators_[link % nodes_ * design_->classes() + own];
  const std::uint64_t bytes = std::uint64_t{sender.packet.flits} * plan_->flit_bytes[link / nodes_];
  if (const Cycle open = regulator.open_cycle(state, bytes); open > turn.now) {
    turn.wake = std::min(turn.wake, open);
    return false;
  }
  if (pays) {
    regulator.spend(state, turn.now, bytes);
  }
  return true;
}

// As in BookSim, a head keeps to the channel that it first chose, even if another class went before
// it then. That keeps the lesser classes from filling every channel.
inline bool Senders::class_can_send(std::uint32_t link, Sender& sender) const {
  const std::uint16_t* const credits = credits_ + link * vcs_;
  const std::uint64_t held = links_[link].held_vcs;
  if (!sender.has_vc) {
    return sender.has_vc =
               take_first_vc(*design_, sender.vcs, credits, sender.packet, sender.vc, held);
  }
  return has_room(*design_, credits, sender.vc, held) &&
         (sender.unsent_flits < sender.packet.flits ||
          ((held & bit(sender.vc)) == 0 &&
           credits[sender.vc] >= design_->credits_to_inject(sender.unsent_flits)));
}

// By priority, and then in turn. Where routers hold their switch, a packet that has begun has the
// first turn.
void Senders::serve_classes(Turn& turn, std::uint32_t link) {
  const Link& way = links_[link];
  Sender* const senders = senders_ + link * per_link_;
  const unsigned last = way.next_sender - 1U;
  const bool goes_on =
      design_->hold_switch && senders[last].unsent_flits < senders[last].packet.flits;
  const bool has_rivals = has_several_bits(way.busy_senders);
  unsigned chosen = none;
  std::uint32_t least = ~0U;
  for (std::uint64_t untried = way.busy_senders; untried != 0;) {
    const unsigned own = first_in_turn(untried, goes_on ? last : way.next_sender);
    untried ^= bit(own);
    if (const std::uint32_t late = has_rivals ? lateness(link, senders[own], turn.now) : 0;
        late < least &&
        (regulators_ == nullptr || passes_regulator(turn, link, senders[own], false)) &&
        class_can_send(link, senders[own])) {
      chosen = own;
      least = late;
    }
  }
  if (chosen != none &&
      (regulators_ == nullptr || passes_regulator(turn, link, senders[chosen], true))) {
    send_flit(turn, link, chosen, can_stream_);
  }
}

/// A probe, or the cancel after one that was refused.
void Senders::send_signal(Turn& turn, std::uint32_t link, unsigned own) {
  Sender& sender = senders_[link * per_link_ + own];
  Stage& stage = stages_[link * per_link_ + own];
  const bool probes = stage == Stage::probing;
  if (probes) {
    sender.packet.set_via(++probers_[link % nodes_].probes);
  }
  Packet& packet = send_head(turn, link, sender);
  packet.flits = 1;
  packet.set_phase(static_cast<unsigned>(probes ? TreeRole::probe : TreeRole::cancel));
  put_on_wire(turn, link, sender.vc);
  last_move_ = turn.now;
  links_[link].next_sender = static_cast<std::uint8_t>(own + 1);
  stage = probes ? Stage::awaiting : Stage::probing;
}

// The Receivers share a target's throttle, and come first in every cycle, so a short burst of
// writes passes in one piece. Once they are far enough ahead, a lane books the turn after each of
// their flits.
inline Cycle Senders::paced_cycle(Lane& lane, Cycle now) const {
  constexpr Cycle most_lead_cycles = 128;
  Throttle& throttle = throttles_[lane.throttle];
  Lead& lead = leads_[lane.throttle];
  const Cycle free = throttle.free_cycle();
  if (const Cycle since = std::max(now, lead.known_until); lane.booked_cycle == 0 && free > since) {
    lead.lead_cycles = std::min(lead.lead_cycles + (free - since), most_lead_cycles);
    if (lead.lead_cycles == most_lead_cycles) {
      lane.booked_cycle = free;
      throttle.spend(now, lane.flit_cost);
    }
    lead.known_until = throttle.free_cycle();
  }
  return lane.booked_cycle > 0 ? lane.booked_cycle : free;
}

inline void Senders::pay(Lane& lane, Cycle now) const {
  if (std::exchange(lane.booked_cycle, 0) == 0) {
    Lead& lead = leads_[lane.throttle];
    throttles_[lane.throttle].spend(now, lane.flit_cost);
    lead.known_until = throttles_[lane.throttle].free_cycle();
    lead.lead_cycles -= std::min(lead.lead_cycles, lead.known_until - now);
  }
}

inline bool Senders::try_lane(Turn& turn, std::uint32_t link, unsigned own) {
  const std::uint32_t index = link * per_link_ + own;
  const Stage stage = stages_[index];
  Link& way = links_[link];
  Sender& sender = senders_[index];
  Lane& lane = lanes_[index];
  if (stage == Stage::awaiting) {
    return false;
  }
  const bool paced = stage == Stage::sending && sender.unsent_flits <= sender.paced_flits;
  if (const Cycle ready = paced                     ? paced_cycle(lane, turn.now)
                          : stage == Stage::probing ? lane.retry_cycle
                                                    : 0;
      ready > turn.now) {
    turn.wake = std::min(turn.wake, ready);
    return false;
  }
  const std::uint16_t* const credits = credits_ + link * vcs_;
  if (sender.has_vc ? !has_room(*design_, credits, sender.vc, way.held_vcs)
                    : !take_first_vc(*design_, sender.vcs, credits, sender.packet, way.last_vc,
                                     way.held_vcs)) {
    return false;
  }
  sender.vc = std::exchange(sender.has_vc, true) ? sender.vc : way.last_vc;
  if (paced) {
    pay(lane, turn.now);
  }
  stage == Stage::sending ? send_flit(turn, link, own, can_stream_ && sender.paced_flits == 0)
                          : send_signal(turn, link, own);
  return true;
}

// The first that can send does, by priority and then in turn.
void Senders::serve_lanes(Turn& turn, std::uint32_t link) {
  const Sender* const senders = senders_ + link * per_link_;
  std::uint64_t untried = links_[link].busy_senders;
  const bool ranks = design_->priority != Priority::none && has_several_bits(untried);
  for_each_bit(ranks ? untried : 0, [&](unsigned own) {
    untried ^= stages_[link * per_link_ + own] == Stage::awaiting ? bit(own) : 0;
  });
  while (untried != 0) {
    unsigned own = first_in_turn(untried, links_[link].next_sender);
    for_each_bit(ranks ? untried : 0, [&](unsigned other) {
      own = lateness(link, senders[other], turn.now) < lateness(link, senders[own], turn.now)
                ? other
                : own;
    });
    untried = try_lane(turn, link, own) ? 0 : untried ^ bit(own);
  }
}

// A node's links are served in the order of their subnetworks, since they share its throttles.
Cycle Senders::transmit(Cycle now, std::uint64_t* wires) {
  heads_.clear();
  freed_.clear();
  if (packets_ == 0) {
    return never;
  }
  Turn turn{now, wires};
  run_streams(turn);
  for (std::uint32_t word = 0; word < contended_.size(); ++word) {
    for_each_bit(contended_[word], [&](unsigned place) {
      const std::uint32_t link = word * word_bits + place;
      lanes_ != nullptr                          ? serve_lanes(turn, link)
      : per_link_ == 1 && regulators_ == nullptr ? serve_alone(turn, link)
                                                 : serve_classes(turn, link);
    });
  }
  return packets_ == 0 ? never : last_move_ == now ? now + 1 : turn.wake;
}

}  // namespace flitloom::detail
