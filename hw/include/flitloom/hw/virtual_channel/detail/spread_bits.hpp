// Adds pulses to the counts of their channels, eight at a time. A loop over the pulses would end
// where the processor cannot foresee.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <flitloom/kernel/detail/bits.hpp>

namespace flitloom::detail {

/// The bits of a byte as eight counts, and how many of them are set.
struct alignas(16) SpreadBits {
  std::array<std::array<std::int16_t, 8>, 256> counts{};
  std::array<std::uint8_t, 256> sums{};
};

inline constexpr SpreadBits spread_bits = [] {
  SpreadBits table;
  for (unsigned byte = 0; byte < 256; ++byte) {
    for_each_bit(byte, [&](unsigned at) { table.counts[byte][at] = 1; });
    table.sums[byte] = static_cast<std::uint8_t>(std::popcount(byte));
  }
  return table;
}();

/// Adds each of the lowest `wires` bits to its count. It touches up to seven counts beyond those.
inline void count_pulses(std::uint64_t pulses, unsigned wires, std::uint16_t* counts) {
  using Eight [[gnu::vector_size(16), gnu::may_alias, gnu::aligned(2)]] = std::uint16_t;
  for (unsigned first = 0; first < wires; first += 8, pulses >>= 8U) {
    *reinterpret_cast<Eight*>(counts + first) +=
        *reinterpret_cast<const Eight*>(spread_bits.counts[pulses & 0xffU].data());
  }
}

}  // namespace flitloom::detail
