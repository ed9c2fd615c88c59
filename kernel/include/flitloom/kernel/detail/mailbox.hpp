// Where messages wait. A component's mailbox for one tick is a few mask words, with one bit for
// each input lane, followed by one slot for each lane. Each port's bits start a byte. A
// lane of pulses has a bit for each wire, and no slot.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/kernel/time.hpp>
#include <limits>
#include <type_traits>

namespace flitloom::detail {

static_assert(std::endian::native == std::endian::little, "masks are set by byte, read by word");

inline constexpr std::size_t message_alignment = 8;
inline constexpr std::size_t max_message_bytes = 4096;
inline constexpr std::uint32_t no_component = std::numeric_limits<std::uint32_t>::max();

using PoolOffset = std::uint32_t;

constexpr bool pooled(std::size_t message_bytes) { return message_bytes > sizeof(std::uint64_t); }

/// The size of a message, or 0 if its type has no members and its mask bit says it all.
template <class T>
inline constexpr std::size_t message_bytes_of = std::is_empty_v<T> ? 0 : sizeof(T);

constexpr std::size_t slot_bytes(std::size_t message_bytes) {
  return pooled(message_bytes) ? sizeof(PoolOffset) : message_bytes;
}

constexpr std::size_t pool_bytes(std::size_t message_bytes) {
  return pooled(message_bytes) ? round_up(message_bytes, message_alignment) : 0;
}

/// A port's place within its component.
struct PortLayout {
  /// An input's offset of lane 0's slot in the mailbox. For pulses, an input's wires on all lanes,
  /// and an output's on one. For a terminal's output, its address.
  std::uint32_t slot = 0;
  std::uint16_t first = 0;  ///< Lane 0's mask bit (inputs) or route (outputs).
  std::uint16_t lanes = 0;
};

/// An output lane's way to its receiver, as offsets into a frame of the receiver's partition.
/// For pulses, `mask` is the mailbox, `slot` the number of wire 0's bit in it, and `mask_bit` 0.
struct Route {
  /// Marks a route whose messages cannot be written straight into a frame.
  static constexpr std::uint16_t indirect = std::numeric_limits<std::uint16_t>::max();

  std::uint32_t slot = 0;
  std::uint32_t mask = 0;
  std::uint32_t component = 0;
  std::uint16_t latency_ticks = indirect;
  std::byte mask_bit{};  ///< Within the byte at `mask`.
  /// For pulses within a partition: how many lanes from this one on reach neighbouring wires of one
  /// receiver in the same tick. It leaves no padding, so that equal routes have equal bytes.
  std::uint8_t abreast = 0;

  bool operator==(const Route&) const = default;

  /// A terminal's route names where the routes to its exchange's members are.
  static Route to_exchange(std::size_t first_route, std::size_t members) {
    return {.slot = static_cast<std::uint32_t>(first_route),
            .component = static_cast<std::uint32_t>(members)};
  }
};

/// All the messages of a lane that got more than its slot holds, in the order of sending.
struct Bag {
  std::uint64_t lane;  ///< See lane_key.
  const std::byte* messages;
  std::size_t count;
};

inline std::uint64_t load_mask(const std::byte* word) {
  std::uint64_t mask = 0;
  std::memcpy(&mask, word, sizeof mask);
  return mask;
}

inline void store_mask(std::byte* word, std::uint64_t mask) {
  std::memcpy(word, &mask, sizeof mask);
}

/// Tells apart the input lanes of a frame, by their mask byte's offset and their bit in it.
constexpr std::uint64_t lane_key(std::size_t mask, unsigned mask_bit) {
  return std::uint64_t{mask} * 8 + mask_bit;
}

/// The message of a slot that has one.
inline const std::byte* message_in(const std::byte* frame, const std::byte* slot,
                                   std::size_t message_bytes) {
  if (!pooled(message_bytes)) {
    return slot;
  }
  PoolOffset offset = 0;
  std::memcpy(&offset, slot, sizeof offset);
  return frame + offset;
}

}  // namespace flitloom::detail
