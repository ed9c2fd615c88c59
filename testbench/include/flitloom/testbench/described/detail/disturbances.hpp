// When verify pauses inside a packet or resets the network, and what its noise is.
#pragma once

#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/testbench/described/detail/setting.hpp>

namespace flitloom::detail {

/// All depends only on the seed, the cycle and the node, so that fewer packets meet the same.
class DisturbanceSchedule {
 public:
  static constexpr Cycle longest_pause_cycles = 16;

  explicit DisturbanceSchedule(const DescribedSetting& setting)
      : on_(setting.disturbances), seed_(mix(setting.seed)) {}

  /// Most pauses are short, and some are long enough for a router's buffers to run empty.
  [[nodiscard]] bool pauses(Cycle now, NodeId node) const {
    return on_.pauses_in_packets &&
           (draw(Use::short_pause, now, node) % 8 == 0 ||
            draw(Use::long_pause, now / longest_pause_cycles, node) % 32 == 0);
  }

  /// The resets come early, since each wipes out what a slow fault has built up.
  [[nodiscard]] bool resets(Cycle now) const {
    constexpr Cycle count = 8;
    constexpr Cycle period = 256;
    return on_.resets_in_traffic && now < count * period &&
           now % period == period / 2 + draw(Use::reset, now / period, 0) % (period / 2);
  }

  [[nodiscard]] std::uint64_t noise(Cycle now, NodeId node) const {
    return draw(Use::noise, now, node);
  }

 private:
  enum class Use : std::uint8_t { short_pause, long_pause, reset, noise };

  [[nodiscard]] std::uint64_t draw(Use use, Cycle time, NodeId node) const {
    return mix(mix(seed_ + 4 * time + static_cast<std::uint64_t>(use)) + node);
  }

  RtlDisturbances on_;
  std::uint64_t seed_;
};

}  // namespace flitloom::detail
