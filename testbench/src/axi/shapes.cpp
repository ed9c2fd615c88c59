#include "axi/shapes.hpp"

#include <fmt/core.h>

#include <bit>
#include <numeric>

namespace flitloom::detail::axi {
namespace {

constexpr std::uint32_t longest_unless_incr = 16;

std::uint64_t id_count(const Plan& plan, const Burst& own) {
  const unsigned bits = plan.design.ports[own.manager].bits[plan.channel_of(own.writes)][id];
  return std::min(plan.ids, std::uint64_t{1} << bits);
}

std::uint32_t most_beats(const Plan& plan, const Burst& own) {
  const Port& port = plan.design.ports[own.manager];
  return plan.design.is_stream()
             ? plan.max_beats
             : std::min(plan.max_beats, 1U << port.bits[plan.channel_of(own.writes)][len]);
}

/// The beats of a packet are a multiple of it, so that they fill those of a receiver without TKEEP.
std::uint32_t packet_step(const Plan& plan, const Burst& own) {
  const Port& port = plan.design.ports[own.manager];
  const Port& receiver = plan.port_of(plan.range_of(own.address).target);
  return port.has(t, last) && receiver.has(t, keep)
             ? 1
             : std::lcm(port.data_bytes, receiver.data_bytes) / port.data_bytes;
}

void vary(const Plan& plan, Burst& own, RandomStream& random) {
  const Port& port = plan.design.ports[own.manager];
  const Channel channel = plan.channel_of(own.writes);
  const bool can_mask = !own.writes || port.has(w, strb);
  if (port.has(channel, size) && can_mask && plan.allows(Liberty::narrow) && random.below(3) == 0) {
    own.size = static_cast<std::uint8_t>(random.below(own.size + 1U));
  }
  const std::uint32_t kind =
      port.has(channel, burst) && most_beats(plan, own) > 1 ? random.below(6) : 2;
  own.kind = kind == 0 && plan.allows(Liberty::fixed)  ? Burst::fixed
             : kind == 1 && plan.allows(Liberty::wrap) ? Burst::wrap
                                                       : Burst::incr;
  if (own.kind == Burst::wrap || !can_mask || !plan.allows(Liberty::unaligned) ||
      random.below(2) == 0) {
    own.address = own.aligned();
  }
}

}  // namespace

Burst shape(const Plan& plan, const Wish& wish, bool is_varied, RandomStream& random) {
  const Port& port = plan.design.ports[wish.manager];
  Burst own{.address = wish.address,
            .seed = static_cast<std::uint32_t>(random.bits()),
            .manager = wish.manager,
            .size = static_cast<std::uint8_t>(std::countr_zero(port.data_bytes)),
            .writes = wish.writes};
  own.id = static_cast<std::uint32_t>(wish.id % id_count(plan, own));
  std::uint64_t beats = most_beats(plan, own);
  if (plan.design.is_stream()) {
    const std::uint32_t step = packet_step(plan, own);
    // Without TLAST, a design cannot know which beats belong together.
    beats = port.has(t, last) ? std::min(beats, divide_up(wish.bytes, port.data_bytes)) : 1;
    own.beats = static_cast<std::uint32_t>(divide_up(beats, step) * step);
    return own;
  }
  if (is_varied) {
    vary(plan, own, random);
  } else {
    own.address = own.aligned();
  }
  const Range& range = plan.range_of(own.address);
  const std::uint64_t room =
      std::min(range.last, own.address | (page_bytes - 1)) - own.aligned() + 1;
  beats = std::min(beats, divide_up(wish.bytes, own.beat_bytes()));
  if (own.kind == Burst::wrap) {
    own.beats = std::bit_floor(
        static_cast<std::uint32_t>(std::clamp<std::uint64_t>(beats, 2, longest_unless_incr)));
    if (own.first() >= range.first && own.last() <= range.last) {
      return own;
    }
    own.kind = Burst::incr;
  }
  own.beats = static_cast<std::uint32_t>(
      std::min(beats, own.kind == Burst::fixed ? longest_unless_incr : room >> own.size));
  return own;
}

std::uint64_t bytes_of(const Plan& plan, const Burst& own) {
  return own.beats *
         (plan.design.is_stream() ? plan.design.ports[own.manager].data_bytes : own.beat_bytes());
}

std::string objection(const Plan& plan, const Burst& own) {
  const Port& port = plan.design.ports[own.manager];
  const Channel channel = plan.channel_of(own.writes);
  if (own.address > plan.ranges.back().last) {
    return fmt::format("the highest address is {:#x}", plan.ranges.back().last);
  }
  const Range& range = plan.range_of(own.address);
  if (!plan.connects(own.manager, range.target, own.writes) ||
      (plan.design.is_stream() && range.target == plan.targets())) {
    return fmt::format("{} cannot {} there", port.name, own.writes ? "write" : "read");
  }
  if (own.id >= id_count(plan, own)) {
    return fmt::format("the highest ID is {}", id_count(plan, own) - 1);
  }
  if (plan.design.is_stream()) {
    return own.beats % packet_step(plan, own) == 0
               ? ""
               : fmt::format("the beats must be a multiple of {}", packet_step(plan, own));
  }
  if (own.beats > most_beats(plan, own) || own.beat_bytes() > port.data_bytes ||
      (own.beat_bytes() < port.data_bytes && !port.has(channel, size)) ||
      (own.kind != Burst::incr && (own.beats > longest_unless_incr || !port.has(channel, burst)))) {
    return fmt::format("{} cannot make a burst of that type, size and length", port.name);
  }
  if (own.kind == Burst::wrap &&
      (own.beats == 1 || !std::has_single_bit(own.beats) || own.address != own.aligned())) {
    return "a wrapping burst has 2, 4, 8 or 16 beats, and starts at a multiple of their size";
  }
  const bool fits = own.first() >= range.first && own.last() <= range.last &&
                    own.first() / page_bytes == own.last() / page_bytes;
  return fits ? ""
              : "a burst must lie within one range of the address map, and within a page of 4 KiB";
}

}  // namespace flitloom::detail::axi
