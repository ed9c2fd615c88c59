// A random stream small enough to live in a component's state.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <flitloom/kernel/detail/bits.hpp>
#include <string_view>

namespace flitloom {

/// xoroshiro128++. The standard's good engines hold kilobytes, too much to save with a component,
/// and its distributions differ between libraries, so the draws are defined here.
class RandomStream {
 public:
  /// Streams that differ in seed or in name are independent.
  RandomStream(std::uint64_t seed, std::string_view name)
      : low_(detail::mix(seed)), high_(detail::mix(~seed)) {
    for (const char letter : name) {
      low_ = detail::mix(low_ ^ static_cast<unsigned char>(letter));
      high_ = detail::mix(high_ + low_);
    }
    high_ |= 1U;  // The all-zero state would stay zero.
  }

  /// 64 random bits.
  std::uint64_t bits() {
    const std::uint64_t result = std::rotl(low_ + high_, 17) + low_;
    high_ ^= low_;
    low_ = std::rotl(low_, 49) ^ high_ ^ (high_ << 21U);
    high_ = std::rotl(high_, 28);
    return result;
  }

  /// Uniform on 0 .. bound - 1, with a bias under 2^-32.
  std::uint32_t below(std::uint32_t bound) {
    const std::uint64_t value = bits();
    const std::uint64_t carry = ((value & 0xffffffffU) * bound) >> 32U;
    return static_cast<std::uint32_t>(((value >> 32U) * bound + carry) >> 32U);
  }

  /// Uniform on [0, 1).
  double unit() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

  bool chance(double probability) { return unit() < probability; }

  /// The failures before the first success, for a chance of success above 0. A double, since a
  /// tiny chance gives more than any integer holds.
  double geometric(double probability) {
    return probability >= 1 ? 0 : failures(std::log1p(-probability));
  }

  /// The same for a chance below 1, from the logarithm of the chance of failure.
  double failures(double log_of_failure) {
    return std::floor(std::log(1 - unit()) / log_of_failure);
  }

  double exponential(double mean) { return -mean * std::log(1 - unit()); }

 private:
  std::uint64_t low_;
  std::uint64_t high_;
};

}  // namespace flitloom
