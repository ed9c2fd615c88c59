#include <fmt/core.h>

#include <algorithm>
#include <flitloom/testbench/described/detail/scoreboard.hpp>
#include <span>

namespace flitloom::detail {

LinkScoreboard::LinkScoreboard(const DescribedSetting& setting, PacketsUnderWay& packets,
                               const WiredRouters& wires)
    : held_flits(setting.network->copies.size()),
      coverage(setting),
      setting_(setting),
      network_(*setting.network),
      rules_(network_.description.rules),
      packets_(packets),
      wires_(wires),
      routes_(setting),
      whole_(network_.description.whole_network),
      counts_credits_(network_.description.flow == RtlDescription::Flow::credit),
      lanes_(network_.links.size() * rules_.vcs),
      last_moves_(network_.links.size()),
      outputs_(network_.copies.size()),
      offers_(rules_.holds_flits ? network_.links.size() : 0),
      stays_(whole_ ? setting.topology->nodes() : network_.copies.size()),
      active_(network_.links.size()) {
  for (std::uint32_t link = setting.topology->nodes(); link < network_.links.size(); ++link) {
    outputs_[network_.links[link].from.copy].push_back(link);
  }
}

void LinkScoreboard::fail(const char* kind, const RtlLink::End& place,
                          const std::string& text) const {
  throw RtlFault(kind, place.copy, fmt::format("{}: {}", network_.name_of(place), text));
}

void LinkScoreboard::forget_traffic(Cycle now) {
  for (Lane& own : lanes_) {
    own = {.flits = own.flits, .credits = own.flits, .departed = own.flits, .even = now};
  }
  for (OccupancyMeter& held : held_flits) {
    held.remove(now, held.level());
  }
  std::ranges::fill(last_moves_, now);
  std::ranges::fill(offers_, std::vector<Word>());
  std::ranges::fill(stays_, std::vector<std::uint32_t>());
  visits_.clear();
  spare_visits_.clear();
}

// Over combinational paths a flit can cross several routers in one cycle, in any order of links.
void LinkScoreboard::observe(Cycle now) {
  accepted.clear();
  ejected.clear();
  arrived.clear();
  const auto links = static_cast<std::uint32_t>(network_.links.size());
  // Which links carry something cannot be foreseen, so they are listed without a branch.
  const auto links_with = [&](auto word) {
    std::size_t count = 0;
    for (std::uint32_t link = 0; link < links; ++link) {
      active_[count] = link;
      count += (word(link) & FlitLayout::strobe_mask) != 0 ? 1U : 0U;
    }
    return std::span(active_).first(count);
  };
  for (std::uint32_t link = 0; link < offers_.size(); ++link) {
    if ((wires_.forward(link)[0] & FlitLayout::strobe_mask) == 0) {
      check_held_flit(link, false);
    }
  }
  for (const std::uint32_t link :
       links_with([&](std::uint32_t one) { return wires_.forward(one)[0]; })) {
    look_at(link, now);
  }
  while (!deferred_.empty()) {
    if (std::erase_if(deferred_, [&](Crossing crossing) { return cross(crossing, now); }) == 0) {
      diagnose(deferred_.front());
    }
  }
  if (counts_credits_) {
    for (const std::uint32_t link :
         links_with([&](std::uint32_t one) { return wires_.backward(one); })) {
      take_credits(link, now);
    }
  }
}

void LinkScoreboard::look_at(std::uint32_t link, Cycle now) {
  const RtlLink& own = network_.links[link];
  const FlitLayout& layout = network_.layout;
  Word channels = layout.forward.channels(wires_.forward(link)[0]);
  if (channels == 0 || channels >> rules_.vcs != 0) {
    fail("protocol", own.from,
         fmt::format("a flit is on none of the {} virtual channels", rules_.vcs));
  }
  if (network_.description.flow == RtlDescription::Flow::ready &&
      own.kind != RtlLink::Kind::to_nothing) {
    const Word ready = wires_.backward(link);
    channels &= layout.backward.strobe_bits > 1 ? ready : 0U - (ready & 1U);
    if (channels == 0) {
      coverage.count_stall(link);
    }
    if (!offers_.empty()) {
      check_held_flit(link, channels == 0);
    }
  }
  if (has_several_bits(channels)) {
    fail("protocol", own.from, "one flit is on several virtual channels");
  }
  if (channels != 0 && !cross({link, lowest_bit(channels)}, now)) {
    deferred_.push_back({link, lowest_bit(channels)});
  }
}

void LinkScoreboard::check_held_flit(std::uint32_t link, bool waits) {
  const std::span<const Word> seen(wires_.forward(link), 1 + network_.layout.data_words());
  std::vector<Word>& before = offers_[link];
  if (!before.empty() && !std::ranges::equal(before, seen)) {
    fail("protocol", network_.links[link].from,
         "a flit was changed or taken back before it was accepted");
  }
  before.assign(seen.begin(), waits ? seen.end() : seen.begin());
}

void LinkScoreboard::take_credits(std::uint32_t link, Cycle now) {
  last_moves_[link] = now;
  for_each_bit(network_.layout.backward.channels(wires_.backward(link)), [&](unsigned vc) {
    if (vc >= rules_.vcs || ++lane(link, vc).credits > lane(link, vc).flits) {
      fail("credit", network_.links[link].to,
           fmt::format(
               "it returns a credit for virtual channel {}, in which no flit was sent for it", vc));
    }
    Lane& own = lane(link, vc);
    own.even = own.credits >= own.departed ? now : own.even;
  });
}

bool LinkScoreboard::cross(Crossing crossing, Cycle now) {
  using enum RtlLink::Kind;
  const RtlLink& link = network_.links[crossing.link];
  Lane& own = lane(crossing.link, crossing.vc);
  if (link.kind == from_node) {
    accepted.push_back(link.node);
  } else if (!leave(crossing, now)) {
    return false;
  }
  last_moves_[crossing.link] = now;
  const unsigned credits = link.kind == to_node ? rules_.exit_credits : rules_.credits;
  if (++own.flits - own.credits > credits && counts_credits_ && link.kind != from_node &&
      // A credit may be spent in the cycle in which it comes.
      (own.flits - own.credits > credits + 1 ||
       (wires_.backward(crossing.link) & FlitLayout::strobe_mask) == 0)) {
    fail("credit", link.from,
         fmt::format("it sends a flit without a credit, if a channel starts with {} ({})", credits,
                     link.kind == to_node ? "exit_credits" : "credits"));
  }
  // It has spent its last credit, or is told to stop.
  if (counts_credits_ ? own.flits - own.credits >= credits
                      : network_.description.flow == RtlDescription::Flow::stop &&
                            (wires_.backward(crossing.link) & FlitLayout::strobe_mask) !=
                                low_bits(network_.layout.backward.strobe_bits)) {
    coverage.count_stall(crossing.link);
  }
  Packet& packet = packets_[own.packet].packet;
  if (link.kind == to_node) {
    ejected.emplace_back(link.node, crossing.vc);
  } else {
    const bool hops = link.kind == between_routers;
    flit_hops += hops ? 1 : 0;
    packet.hops = static_cast<std::uint16_t>(packet.hops + (hops && own.next_flit == 0 ? 1 : 0));
    enter(crossing, now);
    if (hops && rules_.interleaves) {
      visits_[own.leaving].onward = own.entering;
    }
  }
  if (++own.next_flit == packet.flits) {
    if (link.kind == to_node) {
      packet.hops = whole_ ? static_cast<std::uint16_t>(routes_.distance(
                                 setting_.topology->entry(packet.source).router, link.node))
                           : packet.hops;
      arrived.push_back(own.packet);
    }
    own.packet = none;
    own.next_flit = 0;
  }
  return true;
}

void LinkScoreboard::resume(Crossing crossing, std::uint32_t visit) {
  Lane& own = lane(crossing.link, crossing.vc);
  own.leaving = visit;
  own.packet = visit == none ? none : visits_[visit].packet;
  own.entering = visit == none ? none : visits_[visit].onward;
  own.next_flit = visit == none ? 0 : visits_[visit].left;
}

bool LinkScoreboard::leave(Crossing crossing, Cycle now) {
  const RtlLink& link = network_.links[crossing.link];
  const Word* const seen = wires_.forward(crossing.link) + 1;
  Lane& own = lane(crossing.link, crossing.vc);
  std::vector<std::uint32_t>& stay = visits_at(link.from, link.node);
  if (rules_.interleaves) {
    const auto begun = std::ranges::find_if(stay, [&](std::uint32_t one) {
      const Visit& visit = visits_[one];
      return is_crossing(visit, crossing) && packets_.matches(seen, {visit.packet, visit.left});
    });
    resume(crossing, begun != stay.end() ? *begun : none);
  }
  if (own.packet == none) {
    const auto found = std::ranges::find_if(stay, [&](std::uint32_t one) {
      return visits_[one].left == 0 && packets_.matches(seen, {visits_[one].packet, 0});
    });
    if (found == stay.end()) {
      return false;
    }
    Visit& visit = visits_[own.leaving = *found];
    check_route(link, visit);
    for (const std::uint32_t earlier :
         std::span(stay.begin(), rules_.keeps_order ? found : stay.begin())) {
      const Visit& other = visits_[earlier];
      const Packet& first = packets_[other.packet].packet;
      const Packet& second = packets_[visit.packet].packet;
      if ((other.left == 0 || is_crossing(other, crossing)) && other.input == visit.input &&
          other.vc == visit.vc && first.source == second.source &&
          first.destination == second.destination) {
        fail("order", link.from,
             fmt::format("{} is lost or overtaken, since that of cycle {} leaves before it; set "
                         "keeps_order = false if that is allowed",
                         packets_.name(other.packet), second.generated));
      }
    }
    visit.output = crossing.link;
    visit.output_vc = crossing.vc;
    own.packet = visit.packet;
  } else if (visits_[own.leaving].entered == own.next_flit ||
             !packets_.matches(seen, {own.packet, own.next_flit})) {
    return false;
  }
  Visit& visit = visits_[own.leaving];
  visit.last_move = now;
  ++lane(visit.input, visit.vc).departed;
  held_flits[link.from.copy].remove(now);
  if (++visit.left == packets_[own.packet].packet.flits) {
    stay.erase(std::ranges::find(stay, own.leaving));
    spare_visits_.push_back(own.leaving);
  }
  return true;
}

void LinkScoreboard::check_route(const RtlLink& link, const Visit& visit) {
  const bool strays =
      link.kind == RtlLink::Kind::to_node && link.node != packets_[visit.packet].packet.destination;
  if (strays || link.kind == RtlLink::Kind::to_nothing ||
      (visit.allowed_outputs & bit(link.from.place.port)) == 0) {
    fail("route", link.from,
         fmt::format("{} takes a wrong turn, {}", packets_.name(visit.packet),
                     strays                                   ? fmt::format("to node {}", link.node)
                     : link.kind == RtlLink::Kind::to_nothing ? "off the edge of the network"
                     : rules_.routes == RtlRules::Routes::minimal
                         ? "which is on no shortest path; set routes = \"any\" if that is allowed"
                         : "which router.routing does not allow"));
  }
  coverage.count_turn(network_.links[visit.input], link);
}

void LinkScoreboard::enter(Crossing crossing, Cycle now) {
  const RtlLink& link = network_.links[crossing.link];
  Lane& own = lane(crossing.link, crossing.vc);
  if (own.next_flit == 0) {
    if (spare_visits_.empty()) {
      spare_visits_.push_back(static_cast<std::uint32_t>(visits_.size()));
      visits_.emplace_back();
    }
    own.entering = spare_visits_.back();
    spare_visits_.pop_back();
    Packet& packet = packets_[own.packet].packet;
    visits_[own.entering] = {
        own.packet,
        crossing.link,
        none,
        crossing.vc,
        0,
        0,
        whole_ ? ~std::uint64_t{0} : routes_.allowed_outputs(link.to.place, packet),
        now,
        never};
    visits_at(link.to, packet.destination).push_back(own.entering);
  }
  ++visits_[own.entering].entered;
  visits_[own.entering].last_move = now;
  held_flits[link.to.copy].add(now);
  peak_flits = std::max(peak_flits, own.flits - own.departed);
}

}  // namespace flitloom::detail
