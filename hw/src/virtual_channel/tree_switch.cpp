#include "virtual_channel/tree_switch.hpp"

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>

#include "virtual_channel/stages.hpp"

namespace flitloom::detail {

TreeSwitch::TreeSwitch(Setup& setup, const VcRouterState& router, const AnswerPorts* answers)
    : trees_(router.design_->trees.get()),
      wait_cycles_(router.design_->pipeline_cycles() - router.design_->switch_traversal_cycles),
      inputs_(setup.array<std::uint64_t>(router.words_)),
      outputs_(setup.array<Output>(router.ports())) {
  if (answers != nullptr) {
    heard_ = setup.inlet(answers->heard);
    given_ = setup.outlet(answers->given);
  }
}

std::vector<TreeSwitch::Branch> TreeSwitch::branches_of(const Packet& packet) const {
  std::vector<Branch> branches;
  for (const Trees::Branch& way : (*trees_)[packet.destination].branches) {
    branches.push_back({way});
  }
  return branches;
}

auto TreeSwitch::sum_of(const Packet& packet) -> std::vector<Fork>::iterator {
  return std::ranges::find_if(forks_, [&](const Fork& fork) {
    const Packet& own = fork.header.packet;
    return fork.input == no_input && own.destination == packet.destination &&
           own.sequence == packet.sequence && own.via == packet.via;
  });
}

auto TreeSwitch::reservation_of(NodeId source, std::uint32_t probe)
    -> std::vector<Reservation>::iterator {
  return std::ranges::find_if(reservations_, [&](const Reservation& one) {
    return one.probe.source == source && one.probe.via == probe;
  });
}

void TreeSwitch::answer(Reaction& reaction, unsigned port, const Packet& probe,
                        bool granted) const {
  reaction.send_on(*given_, port, {probe.source, probe.via, granted});
}

// The first refusal goes on at once. An answer to a probe that has been cancelled finds nothing.
void TreeSwitch::hear_answers(Reaction& reaction) {
  if (!heard_) {
    return;
  }
  reaction.for_each_received(*heard_, [&](unsigned /*output*/, const Answer& heard) {
    const auto own = reservation_of(heard.source, heard.probe);
    if (own != reservations_.end() && own->awaited > 0 &&
        (own->awaited = heard.granted ? own->awaited - 1 : 0) == 0) {
      answer(reaction, own->input_port, own->probe, heard.granted);
    }
  });
}

void TreeSwitch::admit(const VcRouterState& router, unsigned input, Cycle now) {
  inputs_[input / word_bits] |= bit(input % word_bits);
  const Header& header = router.slot(router.inputs()[input].first).header;
  const Packet& packet = header.packet;
  const TreeRole role = tree_role(packet);
  Fork fork{header, input, now + std::max<Cycle>(wait_cycles_, 1) - 1};
  if (role == TreeRole::reserved || role == TreeRole::cancel) {
    if (const auto own = reservation_of(packet.source, packet.via); own != reservations_.end()) {
      fork.branches = std::move(own->branches);
      reservations_.erase(own);
    }
    forks_.push_back(std::move(fork));
    return;
  }
  const std::uint32_t contributions = (*trees_)[packet.destination].contributions;
  auto sum = contributions > 1 ? sum_of(packet) : forks_.end();
  if (sum == forks_.end()) {
    fork.branches = branches_of(packet);
    if (contributions == 1) {
      forks_.push_back(std::move(fork));
      return;
    }
    fork.input = no_input;
    fork.missing_contributions = contributions;
    sum = forks_.insert(forks_.end(), fork);
  }
  // The sum counts as the packet that has come the longest way in time.
  if (packet.generated < sum->header.packet.generated) {
    sum->header = header;
  }
  sum->due = fork.due;
  --sum->missing_contributions;
  inflows_.push_back({input, packet, sum->added_flits.size()});
  sum->added_flits.push_back(0);
}

void TreeSwitch::free_flit(const Context& context, unsigned input, bool tail) {
  VcRouterState& router = context.router;
  VcRouterState::InputVc& channel = router.inputs_[input];
  if (--router.flits_[input] == 0) {
    router.sets_[input / word_bits].filled &= ~bit(input % word_bits);
  }
  --router.buffered_flits_;
  context.reaction.send_on(router.credit_out_, channel.port, {channel.vc});
  if (tail) {
    router.take_first(channel);
    inputs_[input / word_bits] &= ~bit(input % word_bits);
  }
}

// A flit of a sum counts as held from its first contribution until it is sent.
void TreeSwitch::add_flits(const Context& context) {
  for (auto next = inflows_.begin(); next != inflows_.end();) {
    const Inflow inflow = *next;
    if (context.router.flits_[inflow.input] == 0) {
      ++next;
      continue;
    }
    std::vector<std::uint16_t>& added = sum_of(inflow.packet)->added_flits;
    context.router.buffered_flits_ += added[inflow.place] == std::ranges::max(added) ? 1U : 0U;
    const bool tail = ++added[inflow.place] == inflow.packet.flits;
    free_flit(context, inflow.input, tail);
    next = tail ? inflows_.erase(next) : next + 1;
  }
}

// A probe never waits for a channel, and for credits only as long as those take to come back. It
// needs one for itself and one for the cancel that may follow, which therefore never waits at all.
void TreeSwitch::decide(const Context& context, Fork& probe) {
  VcRouterState& router = context.router;
  const Cycle waited = context.reaction.now() - probe.due;
  bool granted = true;
  bool may_wait = true;
  for (Branch& branch : probe.branches) {
    const unsigned output = branch.way.output;
    const unsigned needed = router.leads_to_router(output) ? 2 : 0;
    const std::uint64_t fit = router.available(output, branch.way.vcs.mask(), needed);
    const std::uint32_t link_cycles = router.ports_[output].link_cycles;
    const Cycle credit_loop = router_flit_cycles(*router.design_, link_cycles) + wait_cycles_ +
                              router_credit_cycles(*router.design_, link_cycles);
    granted = granted && fit != 0;
    may_wait = may_wait && (fit != 0 || (router.available(output, branch.way.vcs.mask(), 0) != 0 &&
                                         waited < 2 * credit_loop));
    branch.vc = static_cast<std::uint8_t>(fit != 0 ? lowest_bit(fit) : 0);
  }
  if (!granted && may_wait) {
    return;
  }
  probe.decided = true;
  probe.branches.resize(granted ? probe.branches.size() : 0);
  for (Branch& branch : probe.branches) {
    router.ports_[branch.way.output].free_vcs &= ~bit(branch.vc);
    branch.holds_vc = true;
  }
  const unsigned port = router.inputs_[probe.input].port;
  std::vector<Branch> held = probe.branches;
  std::erase_if(probe.branches,
                [&](const Branch& branch) { return !router.leads_to_router(branch.way.output); });
  if (granted) {
    reservations_.push_back({probe.header.packet, port, std::move(held), probe.branches.size()});
  }
  if (probe.branches.empty()) {
    answer(context.reaction, port, probe.header.packet, granted);
  }
}

// An output's channels go to the trees first if the switch's packets had the last one.
void TreeSwitch::take_vcs(const Context& context, bool before_switch) {
  VcRouterState& router = context.router;
  const Cycle now = context.reaction.now();
  for (Fork& fork : forks_) {
    const Packet& packet = fork.header.packet;
    if (fork.due > now || fork.missing_contributions > 0) {
      continue;
    }
    if (tree_role(packet) == TreeRole::probe && !fork.decided) {
      if (before_switch) {
        decide(context, fork);
      }
      if (!fork.decided) {
        continue;
      }
    }
    for (Branch& branch : fork.branches) {
      const unsigned output = branch.way.output;
      if (!branch.holds_vc && !(before_switch && outputs_[output].had_last_vc)) {
        const std::uint64_t free = router.available(
            output, branch.way.vcs.mask(), router.design_->credits_to_allocate(packet.flits));
        branch.holds_vc = free != 0;
        if (branch.holds_vc) {
          branch.vc = static_cast<std::uint8_t>(lowest_bit(free));
          router.ports_[output].free_vcs &= ~bit(branch.vc);
          outputs_[output].had_last_vc = true;
        }
      }
      if (!branch.holds_vc || std::exchange(branch.announced, true)) {
        continue;
      }
      const bool onward = router.leads_to_router(output);
      if (tree_role(packet) == TreeRole::cancel && !onward) {
        branch.sent_flits = packet.flits;
        continue;
      }
      Packet copy = packet;
      copy.destination = branch.way.next;
      context.reaction.send_on(
          router.header_out_, output,
          make_header(copy, fork.header.link_cycles + router.ports_[output].link_cycles,
                      fork.header.hops + (onward ? 1U : 0U), branch.vc));
      branch.first_flit_cycle = now + std::min<Cycle>(wait_cycles_, 1);
    }
  }
}

unsigned TreeSwitch::flits_at_hand(const VcRouterState& router, const Fork& fork) {
  return fork.input == no_input ? std::ranges::min(fork.added_flits)
                                : std::min<unsigned>(fork.freed_flits + router.flits_[fork.input],
                                                     fork.header.packet.flits);
}

void TreeSwitch::send_flits(const Context& context, Fork& fork) {
  VcRouterState& router = context.router;
  const Cycle now = context.reaction.now();
  const unsigned at_hand = flits_at_hand(router, fork);
  for (Branch& branch : fork.branches) {
    const unsigned output = branch.way.output;
    const unsigned channel = output * router.vcs_ + branch.vc;
    Output& own = outputs_[output];
    if (!branch.announced || branch.first_flit_cycle > now || branch.sent_flits >= at_hand ||
        router.credits_[channel] == 0 || own.used_until > now ||
        !context.links.is_free(output, now) || std::exchange(own.owed, false)) {
      continue;
    }
    own.used_until = now + 1;
    context.links.carry_flit(output, now);
    --router.credits_[channel];
    ++router.ports_[output].allotted_flits;
    if (router.channel_flits_ != nullptr) {
      ++router.channel_flits_[channel];
    }
    context.reaction.send_on(router.flit_out_, output, {branch.vc});
    ++branch.sent_flits;
  }
}

bool TreeSwitch::free_flits(const Context& context, Fork& fork) {
  const Packet& packet = fork.header.packet;
  const bool is_probe = tree_role(packet) == TreeRole::probe;
  if (is_probe && !fork.decided) {
    return false;
  }
  unsigned gone = packet.flits;
  for (Branch& branch : fork.branches) {
    gone = std::min<unsigned>(gone, branch.sent_flits);
    if (branch.sent_flits == packet.flits && !is_probe && !branch.released) {
      branch.released = true;
      context.router.ports_[branch.way.output].free_vcs |= bit(branch.vc);
    }
  }
  if (fork.freed_flits == gone) {
    return false;
  }
  const bool tail = ++fork.freed_flits == packet.flits;
  if (fork.input == no_input) {
    --context.router.buffered_flits_;
  } else {
    free_flit(context, fork.input, tail);
  }
  return tail;
}

void TreeSwitch::before_allocation(const Context& context) {
  add_flits(context);
  take_vcs(context, true);
  for (Fork& fork : forks_) {
    send_flits(context, fork);
  }
}

void TreeSwitch::after_allocation(const Context& context) {
  take_vcs(context, false);
  for (auto fork = forks_.begin(); fork != forks_.end();) {
    fork = free_flits(context, *fork) ? forks_.erase(fork) : fork + 1;
  }
}

}  // namespace flitloom::detail
