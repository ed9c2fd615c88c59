// What the header pins say of the packets of endpoints, and of those on trees.
#pragma once

#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/rtl/detail/transactor.hpp>
#include <optional>

namespace flitloom::detail {

/// What the `destination` of a label holds in place of a node.
struct TreeAddress {
  static constexpr unsigned vertex_bits = 28;
  static constexpr std::uint32_t first_digit = 8;  ///< Of the eight in hexadecimal.

  TreeRole role;
  Trees::Id vertex;

  [[nodiscard]] std::uint32_t as_destination() const {
    return (first_digit + static_cast<std::uint32_t>(role)) << vertex_bits | vertex;
  }
};

/// Empty if the packet is on no tree.
inline std::optional<TreeAddress> tree_address(const PacketLabel& label) {
  const std::uint32_t digit = label.destination >> TreeAddress::vertex_bits;
  if (digit < TreeAddress::first_digit) {
    return std::nullopt;
  }
  return TreeAddress{static_cast<TreeRole>(digit - TreeAddress::first_digit),
                     label.destination & ((1U << TreeAddress::vertex_bits) - 1)};
}

inline PacketLabel with_tag(PacketLabel label, std::uint64_t tag) {
  label.tag = static_cast<std::uint32_t>(tag & 0xffffffU);
  return label;
}

// The packets of a transfer, and those that answer it, all have its sequence number. These two give
// each packet of a source a tag of its own.

/// A node sends one head in a cycle. On a tree, the tag is instead what the packets that belong
/// together have in common: the contributions to a sum, or a probe and what follows it.
inline PacketLabel vc_endpoint_label(const Packet& packet) {
  constexpr unsigned bits_of_a_transfer = 12;
  const Cycle sent = packet.generated + packet.queued_cycles;
  PacketLabel label = label_of(packet);
  if (!is_on_tree(packet)) {
    return with_tag(label, sent);
  }
  const TreeRole role = tree_role(packet);
  label.destination = TreeAddress{role, packet.destination}.as_destination();
  return with_tag(label, role == TreeRole::copied ? sent
                         : role == TreeRole::combined
                             ? (packet.sequence << bits_of_a_transfer) + packet.via
                             : packet.via);
}

/// Its wait at the source is not known until it is in a router. But answers are generated one by
/// one, and from one request to the next, the cycle or the sequence number grows and neither falls.
inline PacketLabel cut_through_endpoint_label(const Packet& packet) {
  return with_tag(label_of(packet), packet.kind() >= PacketKind::read_reply
                                        ? 2 * packet.generated + 1
                                        : 2 * (packet.generated + packet.sequence));
}

}  // namespace flitloom::detail
