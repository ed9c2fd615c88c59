// The stages of VcRouterState that are inlined into each kind of router.
#pragma once

#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/spread_bits.hpp>
#include <stdexcept>

#include "virtual_channel/router_state.hpp"

namespace flitloom::detail {

inline Allocator make_allocator(Setup& setup, unsigned inputs, unsigned outputs, AllocatorKind kind,
                                unsigned iterations) {
  return {.next_output = setup.array<std::uint16_t>(inputs).data(),
          .next_input = setup.array<std::uint16_t>(outputs).data(),
          .size = static_cast<std::uint16_t>(std::max(inputs, outputs)),
          .kind = kind,
          .iterations = static_cast<std::uint8_t>(iterations)};
}

/// The router as routing algorithms and select_output see it.
class VcRouterState::Loads final : public OutputLoads {
 public:
  explicit Loads(VcRouterState& router) : router_(router) {}

  [[nodiscard]] unsigned backlog(unsigned port) const override {
    if (port >= router_.ports()) {
      return router_.vcs_ * router_.design_->depth_flits;
    }
    unsigned flits = router_.vcs_ * router_.full_credits(port);
    for (unsigned vc = 0; vc < router_.vcs_; ++vc) {
      flits -= router_.credits_[port * router_.vcs_ + vc];
    }
    return flits;
  }

  [[nodiscard]] std::uint64_t available(unsigned output, std::uint64_t vcs,
                                        unsigned credits) const {
    return router_.available(output, vcs, credits);
  }

  RandomStream& random() { return router_.random_; }
  [[nodiscard]] SelectingRouter view() const { return router_.selection_->board.view(0); }

 private:
  VcRouterState& router_;
};

inline void VcRouterState::store(unsigned port, const Header& header) {
  if (free_slot_ == no_slot) [[unlikely]] {
    add_slots();
  }
  const std::uint32_t index = free_slot_;
  Slot& slot = slots_[index];
  free_slot_ = slot.next;
  ++headers_held_;
  slot.header = header;
  slot.header.packet.hops = header.hops;
  slot.choices.ports = 0;
  slot.next = no_slot;
  InputVc& input = inputs_[port * vcs_ + header.vc];
  *(input.first == no_slot ? &input.first : &slots_[input.last].next) = index;
  input.last = index;
}

[[gnu::always_inline]] inline void VcRouterState::count_at_once(std::uint64_t flits,
                                                                std::uint64_t credits) {
  sets_[0].filled |= flits;
  const auto* const spread = reinterpret_cast<const Counts*>(spread_bits.counts.data());
  auto* counts = reinterpret_cast<Counts*>(flits_);
  const std::size_t groups = groups_;
  const Counts* const end = counts + groups;
  Counts peaks = peaks_;
  unsigned arrived = 0;
  for (; counts != end; ++counts, flits >>= 8U, credits >>= 8U) {
    const Counts level = *counts += spread[flits & 0xffU];
    peaks = level > peaks ? level : peaks;
    arrived += spread_bits.sums[flits & 0xffU];
    counts[groups] += spread[credits & 0xffU];
  }
  peaks_ = peaks;
  buffered_flits_ += arrived;
}

template <bool Narrow>
inline void VcRouterState::receive(Reaction& reaction) {
  if constexpr (Narrow) {
    count_at_once(reaction.pulses(flit_in_), reaction.pulses(credit_in_));
  } else {
    for_each_input([&](unsigned word) { return reaction.pulses(flit_in_, word); },
                   [&](unsigned input) {
                     const auto level = static_cast<std::int16_t>(++flits_[input]);
                     peaks_[0] = level > peaks_[0] ? level : peaks_[0];
                     sets_of<false>(input).filled |= bit(input % word_bits);
                     ++buffered_flits_;
                   });
    for_each_input([&](unsigned word) { return reaction.pulses(credit_in_, word); },
                   [&](unsigned output) { ++credits_[output]; });
  }
  if (tracks_hops_) [[unlikely]] {
    track_credits(reaction);
  }
  reaction.for_each_received(header_in_,
                             [&](unsigned port, const Header& header) { store(port, header); });
}

inline void VcRouterState::route(unsigned input) {
  Slot& slot = first_slot(input);
  if (fixed_routing_ == nullptr) {
    route_freely(inputs_[input], slot);
    return;
  }
  const Packet& packet = slot.header.packet;
  const unsigned output = fixed_routing_->port(id_, packet);
  store_choices(Choices::only(output, design_->vcs_for(packet)), slot.choices);
  if (output >= ports() || !ports_[output].connected) [[unlikely]] {
    refuse_choices(slot.choices, connected_, vcs_);
  }
}

inline std::uint64_t VcRouterState::available(unsigned output, std::uint64_t vcs,
                                              unsigned credits) const {
  std::uint64_t found = ports_[output].free_vcs & vcs;
  if (credits > 0) {
    credits =
        credits == design_->depth_flits ? full_credits(output) : credits + elastic_flits(output);
    for_each_bit(
        found, [&](unsigned vc) { found ^= credits_[output * vcs_ + vc] < credits ? bit(vc) : 0; });
  }
  return found;
}

inline bool VcRouterState::request_vc(unsigned input, Request& request) {
  const Slot& slot = slots_[inputs_[input].first];
  const Choices& choices = slot.choices;
  VcWish wish{0, choices.port_word * word_bits + lowest_bit(choices.ports)};
  if (is_adaptive(choices)) {
    wish = select_output(slot);
  } else {
    wish.vcs =
        available(wish.output, choices.vcs.mask(),
                  choices.enters_ring() ? design_->credits_to_enter(slot.header.packet.flits)
                                        : design_->credits_to_allocate(slot.header.packet.flits));
  }
  request.outputs = wish.vcs;
  request.urgent = 0;
  request.input = static_cast<std::uint16_t>(input);
  request.base = static_cast<std::uint16_t>(wish.output * vcs_);
  inputs_[input].output = static_cast<std::uint16_t>(wish.output);
  return wish.vcs != 0;
}

inline const Header& VcRouterState::take_first(InputVc& channel) {
  const std::uint32_t index = channel.first;
  Slot& slot = slots_[index];
  channel.first = slot.next;
  slot.next = free_slot_;
  free_slot_ = index;
  --headers_held_;
  return slot.header;
}

template <bool Narrow>
inline void VcRouterState::take_vc(Reaction& reaction, unsigned input, unsigned output,
                                   unsigned vc) {
  InputVc& channel = inputs_[input];
  const Header& header = take_first(channel);
  channel.remaining_flits = header.packet.flits;
  channel.output_channel = static_cast<std::uint16_t>(output * vcs_ + vc);
  channel.output_vc = static_cast<std::uint8_t>(vc);
  ports_[output].free_vcs &= ~bit(vc);
  ports_[output].allotted_flits += header.packet.flits;
  if (channel_flits_ != nullptr) [[unlikely]] {
    count_grant(reaction.now(), input, header.packet);
  }
  sets_of<Narrow>(input).active |= bit(input % word_bits);

  reaction.send_on(header_out_, output,
                   make_header(header.packet, header.link_cycles + ports_[output].link_cycles,
                               header.hops + unsigned{ports_[output].leads_to_router}, vc));
}

template <bool Narrow>
[[gnu::always_inline]] inline bool VcRouterState::traverse(Reaction& reaction, unsigned input,
                                                           Cycle flit_delay, Cycle credit_delay) {
  InputVc& channel = inputs_[input];
  const std::uint64_t tail = --channel.remaining_flits == 0 ? 1 : 0;
  const std::uint64_t emptied = --flits_[input] == 0 ? 1 : 0;
  --credits_[channel.output_channel];
  --buffered_flits_;
  Sets& sets = sets_of<Narrow>(input);
  sets.filled ^= emptied << input % word_bits;
  sets.active ^= tail << input % word_bits;
  ports_[channel.output].free_vcs |= tail << channel.output_vc;
  reaction.send_on(flit_out_, channel.output, {channel.output_vc}, flit_delay);
  reaction.send_on(credit_out_, channel.port, {channel.vc}, credit_delay);
  if (tracks_hops_) [[unlikely]] {
    track_flit(reaction, input, flit_delay);
  }
  return tail != 0;
}

}  // namespace flitloom::detail
