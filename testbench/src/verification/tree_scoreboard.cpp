#include "verification/tree_scoreboard.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "verification/monitor.hpp"

namespace flitloom::detail {

TreeScoreboard::TreeScoreboard(const VcDesign& design, RouterId id, bool in_order)
    : design_(design),
      id_(id),
      in_order_(in_order),
      inputs_(std::size_t{design.topology->ports(id)} * design.vcs),
      outputs_(inputs_.size()) {}

unsigned TreeScoreboard::Fork::flits_at_hand() const {
  return missing_parts > 0 ? 0 : std::ranges::min(parts, {}, &Part::arrived).arrived;
}

void TreeScoreboard::fault(unsigned channel, const PacketLabel& label, const char* text) const {
  throw RouterFault(fmt::format("port {}: {}, {}",
                                design_.topology->port_name({id_, channel / design_.vcs}),
                                describe(label), text));
}

bool TreeScoreboard::leads_to_router(const Branch& branch) const {
  return design_.topology->channel({id_, branch.way.output}).to == Channel::To::router;
}

auto TreeScoreboard::branches_of(unsigned input, const PacketLabel& label, Trees::Id vertex) const
    -> std::vector<Branch> {
  const Trees& trees = *design_.trees;
  if (vertex >= trees.size() || trees[vertex].router != id_) {
    fault(input, label, "came to a router that is not on its tree");
  }
  std::vector<Branch> branches;
  for (const Trees::Branch& way : trees[vertex].branches) {
    branches.push_back({way});
  }
  return branches;
}

auto TreeScoreboard::reservation_of(unsigned channel, const PacketLabel& label)
    -> std::list<Reservation>::iterator {
  const auto found = std::ranges::find_if(
      reservations_, [&](const Reservation& one) { return key_of(one.probe) == key_of(label); });
  if (found == reservations_.end()) {
    fault(channel, label, "belongs to no probe that came here");
  }
  return found;
}

auto TreeScoreboard::fork_for(unsigned input, const PacketLabel& label, TreeAddress address)
    -> Fork& {
  if (address.role == TreeRole::reserved) {
    const auto own = reservation_of(input, label);
    if (own->cancel_flits > 0 || std::ranges::any_of(own->branches, [&](const Branch& branch) {
          return leads_to_router(branch) && branch.probed_vc == no_vc;
        })) {
      fault(input, label, "came although its tree is not reserved");
    }
    forks_.push_back({label, address.role, std::move(own->branches), 1});
    reservations_.erase(own);
    return forks_.back();
  }
  for (Fork& sum : forks_) {
    if (sum.missing_parts > 0 && sum.label.destination == label.destination &&
        sum.label.tag == label.tag && sum.label.flits == label.flits) {
      return sum;
    }
  }
  std::vector<Branch> branches = branches_of(input, label, address.vertex);
  forks_.push_back(
      {label, address.role, std::move(branches), (*design_.trees)[address.vertex].contributions});
  return forks_.back();
}

bool TreeScoreboard::see_arrival(unsigned input, const PortPins& pins, Cycle clock) {
  Input& own = inputs_[input];
  const std::uint64_t earlier_flits = own.flits++;
  if (const auto address = pins.head ? tree_address(pins.header) : std::nullopt) {
    if (address->role == TreeRole::probe) {
      reservations_.push_back(
          {pins.header, input, branches_of(input, pins.header, address->vertex)});
      return true;
    }
    if (address->role == TreeRole::cancel) {
      reservation_of(input, pins.header)->cancel_flits = own.flits;
      return true;
    }
    own.fork = &fork_for(input, pins.header, *address);
    own.part = own.fork->parts.size();
    own.fork->parts.push_back({pins.header.source, input, earlier_flits});
    own.fork->since = clock;
    --own.fork->missing_parts;
  }
  if (own.fork == nullptr) {
    return false;
  }
  if (++own.fork->parts[own.part].arrived == own.fork->label.flits) {
    own.fork = nullptr;
  }
  return true;
}

auto TreeScoreboard::find_branch(std::vector<Branch>& branches, unsigned output,
                                 Trees::Id next) const -> Branch* {
  const auto found = std::ranges::find_if(branches, [&](const Branch& branch) {
    return !branch.begun && branch.way.output == output / design_.vcs && branch.way.next == next &&
           (branch.way.vcs.mask() & bit(output % design_.vcs)) != 0;
  });
  return found == branches.end() ? nullptr : &*found;
}

void TreeScoreboard::see_signal(unsigned output, const PacketLabel& label, TreeAddress address) {
  Reservation& own = *reservation_of(output, label);
  Branch* const branch = find_branch(own.branches, output, address.vertex);
  const bool probes = address.role == TreeRole::probe;
  const unsigned vc = output % design_.vcs;
  if (branch == nullptr || !leads_to_router(*branch) ||
      (probes ? branch->probed_vc != no_vc : branch->probed_vc != vc || own.cancel_flits == 0)) {
    fault(output, label, "left by a channel on which it was not due");
  }
  branch->probed_vc = vc;
  branch->begun = !probes;
  if (std::exchange(outputs_[output].reserved, probes) && probes) {
    fault(output, label, "took a channel that another has reserved");
  }
}

void TreeScoreboard::see_head(unsigned output, const PacketLabel& label, TreeAddress address) {
  for (Fork& fork : forks_) {
    const bool is_its_own = fork.role == address.role && fork.label.tag == label.tag &&
                            fork.label.flits == label.flits &&
                            std::ranges::count(fork.parts, label.source, &Part::source) > 0;
    Branch* const branch =
        is_its_own ? find_branch(fork.branches, output, address.vertex) : nullptr;
    if (branch == nullptr) {
      continue;
    }
    if (branch->probed_vc != no_vc ? branch->probed_vc != output % design_.vcs
                                   : outputs_[output].reserved) {
      fault(output, label, "took a channel that is not reserved for it");
    }
    if (in_order_ && !std::ranges::all_of(fork.parts, [&](const Part& part) {
          return has_freed(part.input, part.earlier_flits);
        })) {
      fault(output, label, "overtook another in its virtual channel");
    }
    branch->begun = true;
    outputs_[output] = {&fork, branch, label};
    return;
  }
  fault(output, label, "left by a channel on which it was not due");
}

std::optional<std::uint64_t> TreeScoreboard::see_departure(unsigned output, const PortPins& pins,
                                                           unsigned flit_bits) {
  Output& own = outputs_[output];
  if (pins.head) {
    const auto address = tree_address(pins.header);
    if (own.fork != nullptr || (own.reserved && !address)) {
      fault(output, pins.header, "took a channel that a tree holds");
    }
    if (address && (address->role == TreeRole::probe || address->role == TreeRole::cancel)) {
      see_signal(output, pins.header, *address);
      return payload(pins.header, 0, flit_bits);
    }
    if (address) {
      see_head(output, pins.header, *address);
    }
  }
  if (own.fork == nullptr) {
    return std::nullopt;
  }
  if (own.branch->sent >= own.fork->flits_at_hand()) {
    fault(output, own.label, "sent a flit before all of that had come");
  }
  const std::uint64_t data = payload(own.label, own.branch->sent, flit_bits);
  if (const unsigned flits = own.label.flits; ++own.branch->sent == flits) {
    const Fork* const fork = std::exchange(own.fork, nullptr);
    if (std::ranges::all_of(fork->branches, [&](const Branch& one) { return one.sent == flits; })) {
      forks_.remove_if([&](const Fork& one) { return &one == fork; });
    }
  }
  return data;
}

bool TreeScoreboard::has_flit_for(unsigned output) const {
  const Output& own = outputs_[output];
  return own.fork != nullptr && own.branch->sent < own.fork->flits_at_hand();
}

auto TreeScoreboard::oldest() const -> std::optional<Waiter> {
  std::optional<Waiter> found;
  for (const Fork& fork : forks_) {
    if (fork.missing_parts == 0 && (!found || fork.since < found->since)) {
      found = {fork.parts.back().input / design_.vcs, fork.label, fork.since};
    }
  }
  return found;
}

// With a speed-up, a flit can queue at its output for as long as that has credits.
void TreeScoreboard::retire_probes(Cycle now) {
  const Cycle queueing_cycles = Cycle{design_.vcs} * design_.depth_flits + 1;
  reservations_.remove_if([&](Reservation& own) {
    if (own.cancel_flits == 0 || !has_freed(own.input, own.cancel_flits)) {
      return false;
    }
    own.freed = std::min(own.freed, now);
    if (now - own.freed < queueing_cycles) {
      return false;
    }
    for (const Branch& branch : own.branches) {
      if (branch.probed_vc != no_vc && !branch.begun) {
        fault(branch.way.output * design_.vcs, own.probe, "was not followed by its cancel");
      }
    }
    return true;
  });
}

}  // namespace flitloom::detail
