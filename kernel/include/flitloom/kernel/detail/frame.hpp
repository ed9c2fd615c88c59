// All the messages that a partition receives in one tick. A short ring of frames takes the place of
// an event queue.
//
//   group marks | component marks | mailboxes | pool
//               ^ Frame::bytes, from which every offset counts
//
// A mark is a byte that says "has mail", for one component or for 64 of them; a plain store sets
// it. Most slots are empty in any one tick, so a large message goes into the pool and leaves only
// its offset in the slot. That keeps the frames small enough for the cache.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <flitloom/kernel/detail/mailbox.hpp>
#include <new>

namespace flitloom::detail {

/// Every frame costs cache, so messages due later than this wait in a calendar.
inline constexpr Tick max_reach_ticks = 15;

/// A view: the executor owns the bytes.
struct Frame {
  static constexpr std::byte marked{0x80};

  std::byte* bytes = nullptr;
  std::size_t pool_end = 0;  ///< The pool has room for one message in every slot.

  /// Announces a message, and says whether its slot was still free.
  [[nodiscard, gnu::always_inline]] bool claim(const Route& route) const {
    std::byte* const base = bytes;
    const std::byte earlier = base[route.mask];
    base[route.mask] = earlier | route.mask_bit;
    mark(base, route.component);
    return (earlier & route.mask_bit) == std::byte{0};
  }

  [[gnu::always_inline]] void pulse(const Route& route, unsigned wire) const {
    std::byte* const base = bytes;
    const std::size_t index = route.slot + wire;
    std::byte* const word = base + route.mask + index / word_bits * sizeof(std::uint64_t);
    const std::size_t component = route.component;
    store_mask(word, load_mask(word) | bit(index % word_bits));
    mark(base, component);
  }

  /// Up to 64 pulses, from that wire on.
  [[gnu::always_inline]] void pulses(const Route& route, unsigned wire, std::uint64_t wires) const {
    std::byte* const base = bytes;
    const std::size_t index = route.slot + wire;
    std::byte* const word = base + route.mask + index / word_bits * sizeof(std::uint64_t);
    const std::size_t component = route.component;
    store_mask(word, load_mask(word) | wires << index % word_bits);
    if (const std::uint64_t rest = wires >> 1U >> (word_bits - 1 - index % word_bits); rest != 0) {
      store_mask(word + sizeof rest, load_mask(word + sizeof rest) | rest);
    }
    mark(base, component);
  }

  [[gnu::always_inline]] static void mark(std::byte* base, std::size_t component) {
    base[component] = marked;
    *(base - 1 - component / word_bits) = marked;
  }

  /// Where the message of a slot that was just claimed belongs.
  [[nodiscard, gnu::always_inline]] std::byte* place(const Route& route, std::size_t size) {
    std::byte* const base = bytes;
    if (!pooled(size)) {
      return base + route.slot;
    }
    const std::size_t end = pool_end;
    pool_end = end + pool_bytes(size);
    const auto offset = static_cast<PoolOffset>(end);
    std::memcpy(base + route.slot, &offset, sizeof offset);
    return base + end;
  }
};

}  // namespace flitloom::detail
