// Bit masks as small sets, and the integer mixer behind seeds and digests.
#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>

namespace flitloom::detail {

inline constexpr unsigned word_bits = 64;
inline constexpr std::size_t cache_line_bytes = 64;

constexpr std::uint64_t bit(unsigned index) { return std::uint64_t{1} << index; }

/// The lowest `count` bits, for a count from 0 to 64.
constexpr std::uint64_t low_bits(unsigned count) {
  return count >= word_bits ? ~std::uint64_t{0} : bit(count) - 1;
}

/// The mask must not be 0.
constexpr unsigned lowest_bit(std::uint64_t mask) {
  return static_cast<unsigned>(__builtin_ctzll(mask));
}

/// Subtracting 1 clears the lowest set bit and sets only bits below it, which the mask lacks.
constexpr std::uint64_t without_lowest_bit(std::uint64_t mask) { return mask & (mask - 1); }

/// Negating keeps the lowest set bit and inverts all above it.
constexpr std::uint64_t only_lowest_bit(std::uint64_t mask) { return mask & -mask; }

constexpr bool has_several_bits(std::uint64_t mask) { return without_lowest_bit(mask) != 0; }

/// All ones for 1 and none for 0, since that is -1 and -0. A choice by this mask needs no branch.
template <std::unsigned_integral Word>
constexpr Word all_ones_if(Word zero_or_one) {
  return -zero_or_one;
}

/// The lowest bit from `first` on, or else the lowest of all. The mask must not be 0.
constexpr unsigned first_in_turn(std::uint64_t mask, unsigned first) {
  const std::uint64_t later = first < word_bits ? mask >> first << first : 0;
  return lowest_bit(later != 0 ? later : mask);
}

/// Calls `visit(index)` for each set bit, lowest first.
template <class Visit>
[[gnu::always_inline]] constexpr void for_each_bit(std::uint64_t mask, Visit&& visit) {
  for (; mask != 0; mask = without_lowest_bit(mask)) {
    visit(lowest_bit(mask));
  }
}

constexpr std::size_t divide_up(std::size_t value, std::size_t step) {
  return (value + step - 1) / step;
}

constexpr std::size_t round_up(std::size_t value, std::size_t step) {
  return divide_up(value, step) * step;
}

/// One step of SplitMix64: a bijection in which every input bit affects every output bit.
constexpr std::uint64_t mix(std::uint64_t value) {
  value += 0x9e3779b97f4a7c15U;
  value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9U;
  value = (value ^ (value >> 27U)) * 0x94d049bb133111ebU;
  return value ^ (value >> 31U);
}

}  // namespace flitloom::detail
