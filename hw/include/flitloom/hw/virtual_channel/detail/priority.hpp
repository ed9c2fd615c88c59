// The order in which packets win, at routers and at nodes.
#pragma once

#include <algorithm>
#include <flitloom/hw/detail/shares.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>

namespace flitloom::detail {

/// The `sequence` of a class's packet with that number, which wraps round before the product would.
inline std::uint32_t sequence_in_class(std::uint32_t number, unsigned traffic_class,
                                       unsigned classes) {
  return classes == 1 ? number : number % (~0U / classes) * classes + traffic_class;
}

inline unsigned class_of(const Packet& packet, unsigned classes) {
  return classes == 1 ? 0 : packet.sequence % classes;
}

/// All that the priority of a packet depends on: its class, or when it was generated.
inline std::uint64_t priority_mark(const VcDesign& design, const Packet& packet) {
  return design.priority == Priority::traffic_class ? class_of(packet, design.classes())
                                                    : packet.generated;
}

/// No lateness is above this.
inline constexpr std::uint32_t most_lateness = 1U << 30U;

/// The packet with the least wins.
inline std::uint32_t lateness_of(const VcDesign& design, std::uint64_t mark, Cycle now) {
  const std::uint64_t urgency = design.priority == Priority::age    ? now - mark
                                : design.priority == Priority::none ? 0
                                                                    : design.class_priorities[mark];
  return most_lateness -
         static_cast<std::uint32_t>(std::min<std::uint64_t>(urgency, most_lateness));
}

}  // namespace flitloom::detail
