// The scoreboard's slow half: what an unexpected flit means, and why nothing moves.
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/testbench/described/detail/scoreboard.hpp>
#include <span>
#include <utility>

namespace flitloom::detail {

std::string LinkScoreboard::entry_of(const Visit& visit) const {
  return whole_ ? ""
                : fmt::format(", which came in at port {},",
                              setting_.topology->port_name(network_.links[visit.input].to.place));
}

// A flit that is known belongs to its packet, and any other to the one whose next is most like it.
void LinkScoreboard::resume_likeliest(Crossing crossing) {
  const RtlLink& link = network_.links[crossing.link];
  const Word* const seen = wires_.forward(crossing.link) + 1;
  const auto found = packets_.find(seen);
  std::uint32_t likeliest = none;
  unsigned least_wrong_bits = ~0U;
  for (const std::uint32_t index : visits_at(link.from, link.node)) {
    const Visit& visit = visits_[index];
    const unsigned wrong_bits = packets_.wrong_bits(seen, {visit.packet, visit.left});
    if ((visit.left == 0 || is_crossing(visit, crossing)) && wrong_bits < least_wrong_bits &&
        (found.empty() || found[0].packet == visit.packet)) {
      least_wrong_bits = wrong_bits;
      likeliest = visit.left > 0 ? index : none;
    }
  }
  resume(crossing, likeliest);
}

void LinkScoreboard::diagnose(Crossing crossing) {
  if (rules_.interleaves) {
    resume_likeliest(crossing);
  }
  const RtlLink& link = network_.links[crossing.link];
  const Word* const seen = wires_.forward(crossing.link) + 1;
  const Lane& own = lane(crossing.link, crossing.vc);
  if (own.packet == none) {
    diagnose_head(link, seen);
  }
  const auto found = packets_.find(seen);
  const std::string name = packets_.name(own.packet) + entry_of(visits_[own.leaving]);
  if (const auto same = std::ranges::find(found, own.packet, &PacketsUnderWay::Flit::packet);
      same != found.end() && same->index < own.next_flit) {
    fail("duplicate", link.from, fmt::format("flit {} of {} is sent twice", same->index, name));
  } else if (same != found.end()) {
    fail("loss", link.from, fmt::format("flit {} of {} is lost", own.next_flit, name));
  }
  if (!found.empty()) {
    fail("loss", link.from,
         fmt::format("flit {} of {} is lost, or held up by flit {} of {} on the same channel; set "
                     "interleaves = true if that is allowed",
                     own.next_flit, name, found[0].index, packets_.name(found[0].packet)));
  }
  fail("corruption", link.from,
       fmt::format("flit {} of {} is corrupted: it is {}, and was {}", own.next_flit, name,
                   packets_.hex(seen), packets_.hex(packets_.data({own.packet, own.next_flit}))));
}

void LinkScoreboard::diagnose_head(const RtlLink& link, const Word* seen) {
  std::vector<const Visit*> waiting;
  for (const std::vector<std::uint32_t>& stay :
       whole_ ? std::span(stays_) : std::span(&stays_[link.from.copy], 1)) {
    for (const std::uint32_t visit : stay) {
      waiting.resize(waiting.size() + (visits_[visit].left == 0 ? 1 : 0), &visits_[visit]);
    }
  }
  const auto found = packets_.find(seen);
  for (const auto& [packet, index] : found) {
    if (const auto own = std::ranges::find(waiting, packet, &Visit::packet); own != waiting.end()) {
      if (index == 0) {
        check_route(link, **own);
      }
      fail("loss", link.from,
           fmt::format("the head of {} is lost, since its flit {} leaves first",
                       packets_.name(packet), index));
    }
  }
  if (!found.empty()) {
    fail("duplicate", link.from,
         fmt::format("flit {} of {} is sent twice, or apart from its head", found[0].index,
                     packets_.name(found[0].packet)));
  }
  if (waiting.empty()) {
    fail("corruption", link.from,
         fmt::format("it sends the flit {}, but holds no packet", packets_.hex(seen)));
  }
  const std::uint32_t nearest = std::ranges::min(waiting, {}, [&](const Visit* one) {
                                  return packets_.wrong_bits(seen, {one->packet, 0});
                                })->packet;
  fail("corruption", link.from,
       fmt::format("the head of {} is corrupted: it is {}, and was {}; list bits that routers "
                   "rewrite in the key changed",
                   packets_.name(nearest), packets_.hex(seen),
                   packets_.hex(packets_.data({nearest, 0}))));
}

void LinkScoreboard::check_credits_return(Cycle now) {
  if (!counts_credits_ || now < credits_checked_ + rules_.patience_cycles) {
    return;
  }
  for (std::size_t index = 0; index < lanes_.size(); ++index) {
    Lane& own = lanes_[index];
    if (own.credits < std::exchange(own.due_credits, own.departed)) {
      fail("leak", network_.links[index / rules_.vcs].to,
           fmt::format(
               "a credit of virtual channel {} has leaked; all had last been returned in cycle {}",
               index % rules_.vcs, own.even));
    }
  }
  credits_checked_ = now;
}

// In a pause, every sender that has a flit to send runs out of credits. Some designs keep one back,
// so a channel is compared with the others that are blocked.
void LinkScoreboard::check_credits_spent(Cycle now) {
  std::vector<std::pair<std::uint64_t, std::size_t>> spent;
  for (std::size_t index = 2 * std::size_t{setting_.topology->nodes()} * rules_.vcs;
       index < lanes_.size(); ++index) {
    const Lane& own = lanes_[index];
    if (own.packet != none && visits_[own.leaving].entered > visits_[own.leaving].left &&
        (!rules_.interleaves ||
         is_first_in_line(stays_[network_.links[index / rules_.vcs].from.copy], own.leaving)) &&
        last_moves_[index / rules_.vcs] + rules_.patience_cycles < now) {
      spent.emplace_back(own.flits - own.credits, index);
    }
  }
  std::ranges::sort(spent);
  if (!spent.empty() && spent[0].first < spent[spent.size() / 2].first) {
    fail("leak", network_.links[spent[0].second / rules_.vcs].from,
         fmt::format("a credit of virtual channel {} has leaked: it stops after {} flits without "
                     "an answer, and others after {}",
                     spent[0].second % rules_.vcs, spent[0].first, spent[spent.size() / 2].first));
  }
}

bool LinkScoreboard::has_stuck_packet(Cycle now) const {
  return std::ranges::any_of(stays_, [&](const std::vector<std::uint32_t>& stay) {
    return std::ranges::any_of(stay, [&](std::uint32_t one) {
      return visits_[one].last_move + rules_.patience_cycles < now;
    });
  });
}

bool LinkScoreboard::owes_credits() const {
  return counts_credits_ &&
         std::ranges::any_of(lanes_, [](const Lane& one) { return one.credits < one.departed; });
}

bool LinkScoreboard::is_open(std::uint32_t link, Cycle now) const {
  const Word all = static_cast<Word>(low_bits(network_.layout.backward.strobe_bits));
  bool open = last_moves_[link] + rules_.patience_cycles < now &&
              (counts_credits_ || (wires_.backward(link) & all) == all);
  for (unsigned vc = 0; counts_credits_ && vc < rules_.vcs; ++vc) {
    open = open && lane(link, vc).credits == lane(link, vc).flits;
  }
  return open;
}

// Of interleaved packets, any that has a flit from the same input may be ahead.
bool LinkScoreboard::is_first_in_line(const std::vector<std::uint32_t>& stay,
                                      std::uint32_t visit) const {
  return std::ranges::none_of(stay, [&](std::uint32_t one) {
    const Visit& other = visits_[one];
    return one != visit && other.input == visits_[visit].input && other.entered > other.left;
  });
}

// It has a flit at hand, nothing from its input is ahead of it, and no way on is taken or full.
bool LinkScoreboard::is_unhindered(const std::vector<std::uint32_t>& stay, std::uint32_t visit,
                                   Cycle now) const {
  const Visit& own = visits_[visit];
  if (whole_ || own.entered == own.left ||
      *std::ranges::find(stay, own.input, [&](std::uint32_t one) { return visits_[one].input; }) !=
          visit) {
    return false;
  }
  if (rules_.interleaves && !is_first_in_line(stay, visit)) {
    return false;
  }
  if (own.output != none) {
    return is_open(own.output, now);
  }
  return std::ranges::all_of(outputs_[network_.links[own.input].to.copy], [&](std::uint32_t link) {
    const RtlLink& way = network_.links[link];
    const auto lanes = std::span(&lane(link, 0), rules_.vcs);
    return way.kind == RtlLink::Kind::to_nothing ||
           (own.allowed_outputs & bit(way.from.place.port)) == 0 ||
           (is_open(link, now) && std::ranges::count(lanes, none, &Lane::packet) == rules_.vcs);
  });
}

std::optional<DescribedFailure> LinkScoreboard::patrol(Cycle now,
                                                       const std::vector<Packet>& blocked) {
  check_credits_return(now);
  if (is_paused(now)) {
    check_credits_spent(now);
    blocked_since_ = never;
  }
  std::uint32_t suspect = none;
  bool holds_packets = !blocked.empty();
  for (const std::vector<std::uint32_t>& stay : stays_) {
    for (const std::uint32_t index : stay) {
      Visit& visit = visits_[index];
      holds_packets = true;
      const bool unhindered =
          visit.last_move + rules_.patience_cycles < now && is_unhindered(stay, index, now);
      visit.unhindered_since = unhindered ? std::min(visit.unhindered_since, now) : never;
      if (unhindered && (suspect == none || visit.last_move < visits_[suspect].last_move)) {
        suspect = index;
      }
      if (visit.last_move + setting_.starvation_cycles < now) {
        fail("starvation", network_.links[visit.input].to,
             fmt::format("{} starves: it has not moved since cycle {}; monitor.starvation_cycles "
                         "sets that limit",
                         packets_.name(visit.packet), visit.last_move));
      }
    }
  }
  blocked_since_ = holds_packets ? std::min(blocked_since_, now) : never;
  const bool stands_still =
      holds_packets &&
      std::max(blocked_since_, std::ranges::max(last_moves_)) + 2 * rules_.patience_cycles < now;
  if (stands_still ||
      (suspect != none && visits_[suspect].unhindered_since + rules_.patience_cycles <= now)) {
    return deadlock(now, suspect, blocked);
  }
  return std::nullopt;
}

DescribedFailure LinkScoreboard::deadlock(Cycle now, std::uint32_t culprit,
                                          const std::vector<Packet>& blocked) const {
  constexpr std::size_t most_listed = 20;
  std::vector<std::uint32_t> stuck;
  for (const std::vector<std::uint32_t>& stay : stays_) {
    std::ranges::copy_if(stay, std::back_inserter(stuck), [&](std::uint32_t index) {
      return visits_[index].last_move + rules_.patience_cycles < now &&
             visits_[index].entered > visits_[index].left;
    });
  }
  std::ranges::stable_sort(stuck, {}, [&](std::uint32_t index) {
    return std::pair(index != culprit, visits_[index].last_move);
  });
  std::vector<std::string> lines;
  for (const std::uint32_t index : stuck) {
    const Visit& visit = visits_[index];
    lines.push_back(fmt::format("{}: {} has not moved since cycle {}",
                                network_.name_of(network_.links[visit.input].to),
                                packets_.name(visit.packet), visit.last_move));
  }
  for (const Packet& packet : blocked) {
    lines.push_back(fmt::format("{}: {} waits at its node",
                                network_.name_of(network_.links[packet.source].to),
                                PacketsUnderWay::name(packet)));
  }
  lines.resize(std::clamp<std::size_t>(lines.size(), 1, most_listed),
               "a packet has not been sent in full");
  if (culprit == none) {
    return {now, {"standstill", 0, "nothing moves any more; " + lines[0]}, lines};
  }
  return {
      now,
      {"hang", network_.links[visits_[culprit].input].to.copy,
       lines[0] + ", although its way on is free, so that router hangs or has lost it or a credit"},
      lines};
}

}  // namespace flitloom::detail
