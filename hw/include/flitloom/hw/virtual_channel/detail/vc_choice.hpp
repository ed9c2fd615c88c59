// Which virtual channels a packet asks for, at a node and at a router. Modules and tiles share
// these rules, and differ only in where they keep credits.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstring>
#include <flitloom/hw/routing/detail/by_flow.hpp>
#include <flitloom/hw/routing/selector.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/hw/virtual_channel/detail/shared_buffer.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <limits>

namespace flitloom::detail {

[[noreturn]] void refuse_packet(const Packet& packet);
[[noreturn]] void refuse_headless_flit();
[[noreturn]] void refuse_choices(const Choices& choices, std::uint64_t connected, unsigned vcs);

/// Throws std::logic_error for a packet that the design cannot carry.
inline void check_packet(const VcDesign& design, const Packet& packet) {
  if (packet.flits < design.shortest_packet_flits || packet.flits > design.most_packet_flits())
      [[unlikely]] {
    refuse_packet(packet);
  }
}

/// Notes in a packet that leaves its node how long it has waited there.
inline void note_wait(Packet& packet, Cycle now) {
  packet.queued_cycles = static_cast<std::uint32_t>(
      std::min<Cycle>(now - packet.generated, std::numeric_limits<std::uint32_t>::max()));
}

/// A node's channels take turns, among those with room for the head. If there is one, this moves
/// `vc` on to it. `held_vcs` are those that other packets of the node have.
inline bool take_first_vc(const VcDesign& design, VcRange range, const std::uint16_t* credits,
                          const Packet& packet, std::uint8_t& vc, std::uint64_t held_vcs) {
  const unsigned needed = std::max(1U, design.credits_to_inject(packet.flits));
  if (design.selection == Selection::flow ||
      (design.ordered_classes != 0 && is_among(packet, design.ordered_classes, design.classes())))
      [[unlikely]] {
    range = vc_of_flow(packet, range);
  }
  unsigned next = vc;
  for (unsigned tried = 0; tried < range.count; ++tried) {
    next = next + 1 - range.first < range.count ? next + 1 : range.first;
    if (credits[next] >= needed && (held_vcs >> next & 1U) == 0 &&
        has_room(design, credits, next, held_vcs)) {
      vc = static_cast<std::uint8_t>(next);
      return true;
    }
  }
  return false;
}

/// Puts the small members together in a register. Stored one by one and then copied as a word, they
/// would stall the processor.
inline Header make_header(const Packet& packet, std::uint32_t link_cycles, std::uint64_t hops,
                          std::uint64_t vc) {
  struct Words {
    Packet packet;
    std::uint64_t rest;
  };
  static_assert(offsetof(Header, hops) == sizeof(Packet) + 4 &&
                offsetof(Header, vc) == sizeof(Packet) + 6);
  return std::bit_cast<Header>(Words{packet, link_cycles | (hops & 0xffffU) << 32U | vc << 48U});
}

/// Copies it as two words. An assignment leaves out the padding with stores that overlap, and the
/// next load then has to wait for both.
inline void store_choices(Choices choices, Choices& place) {
  std::memcpy(static_cast<void*>(&place), &choices, sizeof choices);
}

/// Throws std::logic_error if an algorithm has named an output that is not among `connected`.
inline void check_port(unsigned output, VcRange range, std::uint64_t connected, unsigned vcs) {
  if (output >= word_bits || (connected >> output & 1U) == 0) [[unlikely]] {
    refuse_choices(Choices::only(output % word_bits, range), connected, vcs);
  }
}

inline Choices route_fixed(const VcDesign& design, const FixedRouting& routing, RouterId router,
                           std::uint64_t connected, const Packet& packet) {
  const unsigned output = routing.port(router, packet);
  const VcRange range = design.vcs_for(packet);
  check_port(output, range, connected, design.vcs);
  return Choices::only(output, range);
}

/// Throws std::logic_error if an algorithm has named an output or a channel that does not exist.
[[gnu::always_inline]] inline void check_choices(const Choices& choices, std::uint64_t connected,
                                                 unsigned vcs) {
  if (choices.ports == 0 || (choices.ports & ~connected) != 0 || choices.port_word != 0 ||
      choices.vcs.count - 1U >= vcs - std::min<unsigned>(vcs, choices.vcs.first) ||
      (choices.escape_vcs.count > 0 &&
       (choices.escape_port >= word_bits || (connected >> choices.escape_port & 1U) == 0 ||
        choices.escape_vcs.first + choices.escape_vcs.count > vcs))) [[unlikely]] {
    refuse_choices(choices, connected, vcs);
  }
}

[[gnu::always_inline]] inline void route_freely(const VcDesign& design, const Hop& hop,
                                                std::uint64_t connected, Packet& packet,
                                                Choices& place) {
  const unsigned vcs = design.vcs;
  check_choices(*::new (&place) Choices(design.routing->route(hop, packet)), connected, vcs);
}

/// The free slots that each of a packet's choices must have; the escape needs fewer.
inline unsigned credits_to_allocate(const VcDesign& design, const Choices& choices, unsigned flits,
                                    bool escape) {
  const bool needs_empty = escape ? choices.room == Choices::Room::empty_escape
                                  : choices.escape_vcs.count > 0 && !choices.take_occupied;
  return choices.enters_ring() ? design.credits_to_enter(flits)
         : needs_empty         ? design.depth_flits
                               : design.credits_to_allocate(flits);
}

/// Returns the cycles of a routed head's turn, which count towards its zero-load latency.
inline unsigned take_turn(const VcDesign& design, unsigned input, const Choices& choices,
                          Header& header, bool to_node) {
  const unsigned cycles =
      turn_cycles(design, {input, choices.ports, header.packet.hops == 0, to_node});
  header.link_cycles += cycles;
  return cycles;
}

/// One output, and the channels of it that a packet could take now.
struct VcWish {
  std::uint64_t vcs;
  unsigned output;
};

/// Chance settles a tie.
template <class Router, class Cost>
unsigned cheapest_output(Router& router, std::uint64_t outputs, Cost cost_of) {
  unsigned chosen = 0;
  unsigned least = ~0U;
  unsigned equals = 0;
  for_each_bit(outputs, [&](unsigned output) {
    const unsigned cost = cost_of(output);
    equals = cost < least ? 0 : equals;
    if (cost <= least && (++equals == 1 || router.random().below(equals) == 0)) {
      least = cost;
      chosen = output;
    }
  });
  return chosen;
}

template <class Router>
unsigned best_output(const VcDesign& design, Router& router, const Packet& packet,
                     std::uint64_t outputs) {
  if (design.selector) {
    const SelectingRouter view = router.view();
    const unsigned chosen = cheapest_output(router, outputs, [&](unsigned output) {
      return design.selector->cost(view, packet, output);
    });
    design.selector->note_choice(view, packet, chosen);
    return chosen;
  }
  return design.selection == Selection::first
             ? lowest_bit(outputs)
             : cheapest_output(router, outputs, [&](unsigned output) {
                 return design.selection == Selection::credits ? router.backlog(output) : 0;
               });
}

/// Selects among the outputs that have a channel to give, anew in every attempt. A `Router` has
/// `available(output, vcs, credits)`, `backlog(output)`, `random()`, and for a Selector `view()`.
template <class Router>
VcWish select_output(const VcDesign& design, Router& router, const Choices& choices,
                     const Packet& packet) {
  const unsigned flits = packet.flits;
  const unsigned needed = credits_to_allocate(design, choices, flits, false);
  VcWish wish{0, choices.escape_port};
  std::array<std::uint64_t, word_bits> free_vcs;
  std::uint64_t open = 0;
  for_each_bit(choices.ports, [&](unsigned output) {
    free_vcs[output] = router.available(output, choices.vcs.mask(), needed);
    open |= std::uint64_t{free_vcs[output] != 0} << output;
  });
  if (open != 0) {
    wish.output =
        has_several_bits(open) ? best_output(design, router, packet, open) : lowest_bit(open);
    wish.vcs = free_vcs[wish.output];
  }
  // iSLIP knows no priorities, so it sees an escape on the same output as one more channel.
  if (choices.escape_vcs.count > 0 &&
      (wish.vcs == 0 || (design.vc_allocator == AllocatorKind::islip && choices.take_occupied &&
                         wish.output == choices.escape_port))) {
    wish.vcs |= router.available(wish.output, choices.escape_vcs.mask(),
                                 credits_to_allocate(design, choices, flits, true));
  }
  return wish;
}

/// Whether there is anything to select from.
inline bool is_adaptive(const Choices& choices) {
  return has_several_bits(choices.ports) || choices.escape_vcs.count > 0;
}

}  // namespace flitloom::detail
