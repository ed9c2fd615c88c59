#include <flitloom/hw/port/detail/receivers.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>

namespace flitloom::detail {

Receivers::Receivers(Setup& setup, const GroupLinks& group, Throttle* throttles,
                     const std::function<PacketQueue*(std::uint32_t, unsigned)>& headers)
    : design_(&group.design),
      router_cycles_(uncounted_router_cycles(group.design)),
      header_flits_(group.plan.header_flits),
      shares_(group.plan.shares.get()),
      nodes_(static_cast<std::uint32_t>(group.nodes.size())),
      throttles_(throttles),
      channels_(setup.array<Channel>(group.wires.size() * design_->vcs)),
      links_(setup.array<Link>(group.wires.size()).data()),
      holding_(setup.array<std::uint64_t>(divide_up(group.wires.size(), word_bits))),
      tails_(setup.array<std::uint32_t>(group.wires.size() + 1).data()) {
  if (shares_ != nullptr) {
    debts_ = setup.array<Shares::Debt>(group.wires.size() * shares_->classes()).data();
  }
  for (std::uint32_t link = 0; link < group.wires.size(); ++link) {
    links_[link].node = static_cast<std::uint32_t>(link % group.nodes.size());
    links_[link].interface = group.plan.interface_of(link, group.nodes);
    for (unsigned vc = 0; vc < design_->vcs; ++vc) {
      Channel& channel = channels_[link * design_->vcs + vc];
      channel.headers = headers(link, vc);
      channel.wire = group.wires[link].credit + vc * group.vc_stride;
      channel.link = link;
      channel.vc = static_cast<std::uint8_t>(vc);
      channel.choosy = group.plan.holds_back(group.nodes[links_[link].node]);
    }
  }
}

void Receivers::hold(Channel& channel) {
  ++channel.held_flits;
  ++held_flits_;
  links_[channel.link].filled_vcs |= bit(channel.vc);
  holding_[channel.link / word_bits] |= bit(channel.link % word_bits);
}

inline void Receivers::deliver(const Context& context, Channel& channel) const {
  if (channel.headers->first == 0) [[unlikely]] {
    refuse_headless_flit();
  }
  const PacketId packet = context.pool.pop(*channel.headers);
  const Header& header = context.pool[packet].header;
  channel.taken_flits = 0;
  context.consumer.take(context.reaction,
                        {header.packet, zero_load_cycles(*design_, router_cycles_, header),
                         links_[channel.link].node, channel.link, channel.vc});
  context.pool.release(packet);
}

inline void Receivers::admit(const Context& context, Channel& channel) {
  const std::uint32_t node = links_[channel.link].node;
  const Packet& packet = context.pool[channel.headers->first].header.packet;
  context.consumer.begin_to_take(node, packet);
  channel.admitted = true;
  if (packet.kind() == PacketKind::read_request || packet.kind() == PacketKind::write_request) {
    links_[links_[channel.link].interface].last_request = packet.kind();
  }
}

void Receivers::admit_by_rank(const Context& context, std::uint32_t node) {
  for (std::uint32_t& last = links_[node].last_admitted;;) {
    std::optional<std::tuple<std::uint32_t, bool, std::uint32_t>> best;  // Equals go in turn.
    for (std::uint32_t link = node; link * design_->vcs < channels_.size(); link += nodes_) {
      for_each_bit(links_[link].filled_vcs, [&](unsigned vc) {
        const std::uint32_t index = link * design_->vcs + vc;
        const Channel& channel = channels_[index];
        const Packet& packet = context.pool[channel.headers->first].header.packet;
        if (channel.taken_flits == 0 && !channel.admitted &&
            context.consumer.admits(node, packet)) {
          const std::tuple own(context.consumer.lateness(node, packet), index < last, index);
          best = std::min(best.value_or(own), own);
        }
      });
    }
    if (!best) {
      return;
    }
    last = std::get<2>(*best) + 1;
    admit(context, channels_[last - 1]);
  }
}

// Reads and writes get the places of a node's queue in turn. The turn among a link's channels sees
// to that, except for a request on another link, and for a write whose head waits for the throttle.
inline bool Receivers::has_turn(const Context& context, const Channel& channel) {
  const std::uint32_t node = links_[channel.link].node;
  const Packet& packet = context.pool[channel.headers->first].header.packet;
  const std::uint32_t interface = links_[channel.link].interface;
  if (packet.kind() == PacketKind::data || packet.kind() != links_[interface].last_request) {
    return true;
  }
  const PacketKind other_kind = packet.kind() == PacketKind::read_request
                                    ? PacketKind::write_request
                                    : PacketKind::read_request;
  for (std::size_t link = node; link * design_->vcs < channels_.size(); link += nodes_) {
    for (std::uint64_t vcs = links_[link].interface == interface ? links_[link].filled_vcs : 0;
         vcs != 0; vcs &= vcs - 1) {
      Channel& other = channels_[link * design_->vcs + lowest_bit(vcs)];
      const Packet& rival = context.pool[other.headers->first].header.packet;
      if (other.taken_flits == 0 && !other.admitted && rival.kind() == other_kind &&
          (link != channel.link ||
           (header_flits_ == 0 && context.consumer.cost_to_take(node, rival).flit_cost > 0))) {
        admit(context, other);
        return context.consumer.admits(node, packet);
      }
    }
  }
  return true;
}

inline Cycle Receivers::offer(const Context& context, std::uint32_t index) {
  const Cycle now = context.reaction.now();
  Consumer& consumer = context.consumer;
  Channel& channel = channels_[index];
  if (consumer.room != nullptr) {
    if (consumer.room[index] <= 0) {
      return now + 1;  // The consumer makes room without a word.
    }
    --consumer.room[index];
  } else {
    const std::uint32_t node = links_[channel.link].node;
    const Packet& packet = context.pool[channel.headers->first].header.packet;
    const bool asks = channel.taken_flits == 0 && !channel.admitted;
    if (asks && !consumer.admits(node, packet)) {
      return never;
    }
    if (channel.taken_flits == 0) {
      const IntakeCost cost = consumer.cost_to_take(node, packet);
      channel.flit_cost = cost.flit_cost;
      channel.pace = cost.pace;
    }
    const bool paced = channel.flit_cost > 0 && channel.taken_flits >= header_flits_;
    Throttle& throttle =
        throttles_[2 * links_[channel.link].interface + static_cast<unsigned>(channel.pace)];
    if (paced && !throttle.is_free(now)) {
      return throttle.free_cycle();
    }
    if (asks) {
      if (!has_turn(context, channel)) {
        return never;
      }
      admit(context, channel);
    }
    channel.admitted = false;
    if (paced) {
      throttle.spend(now, channel.flit_cost);
      if (shares_ != nullptr) {
        shares_->charge(debts_ + channel.link * shares_->classes(),
                        class_of(packet, shares_->classes()));
      }
    }
  }
  last_move_ = now;
  --channel.held_flits;
  --held_flits_;
  send_credit(context, channel);
  if (take_flit(context, channel)) {
    deliver(context, channel);
  }
  return now;
}

unsigned Receivers::most_urgent(const Context& context, std::uint32_t link, std::uint64_t vcs,
                                unsigned first) const {
  const auto lateness = [&](unsigned vc) {
    const Packet& packet =
        context.pool[channels_[link * design_->vcs + vc].headers->first].header.packet;
    return shares_->lateness(debts_ + link * shares_->classes(),
                             class_of(packet, shares_->classes()));
  };
  unsigned best = first_in_turn(vcs, first);
  for_each_bit(vcs, [&](unsigned vc) { best = lateness(vc) < lateness(best) ? vc : best; });
  return best;
}

// The channels take turns at being asked first, since they share the node's queue and throttle.
inline Cycle Receivers::serve(const Context& context, std::uint32_t link) {
  const Cycle now = context.reaction.now();
  Link& own = links_[link];
  const unsigned first = own.next_vc;
  Cycle wake = never;
  if (shares_ != nullptr) {
    admit_by_rank(context, own.node);
  }
  for (std::uint64_t untried = own.filled_vcs; untried != 0;) {
    const unsigned vc = shares_ != nullptr ? most_urgent(context, link, untried, first)
                                           : first_in_turn(untried, first);
    const std::uint32_t index = link * design_->vcs + vc;
    untried ^= bit(vc);
    const Cycle again = offer(context, index);
    own.next_vc = again == now ? static_cast<std::uint8_t>(vc + 1) : own.next_vc;
    if (channels_[index].held_flits == 0) {
      own.filled_vcs ^= bit(vc);
    } else {
      wake = std::min(wake, std::max(again, now + 1));
    }
  }
  holding_[link / word_bits] ^= std::uint64_t{own.filled_vcs == 0} << link % word_bits;
  return wake;
}

Cycle Receivers::settle(const Context& context) {
  last_move_ = std::exchange(took_flit_, false) ? context.reaction.now() : last_move_;
  for (const std::uint32_t index : std::span(tails_, std::exchange(tail_count_, 0))) {
    deliver(context, channels_[index]);
  }
  Cycle wake = never;
  for (std::uint32_t word = 0; held_flits_ > 0 && word < holding_.size(); ++word) {
    for_each_bit(holding_[word], [&](unsigned place) {
      wake = std::min(wake, serve(context, word * word_bits + place));
    });
  }
  return wake;
}

std::vector<std::uint32_t> Receivers::refusing_nodes(const Consumer& consumer,
                                                     const PacketPool& pool) const {
  std::vector<std::uint32_t> nodes;
  for (const Channel& channel : channels_) {
    if (const std::uint32_t node = links_[channel.link].node;
        channel.held_flits > 0 && channel.taken_flits == 0 && !channel.admitted &&
        !consumer.admits(node, pool[channel.headers->first].header.packet)) {
      nodes.push_back(node);
    }
  }
  return nodes;
}

}  // namespace flitloom::detail
