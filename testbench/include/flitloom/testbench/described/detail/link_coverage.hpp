// How often packets took each turn in a user's RTL, and how often each output was held up. The
// ports of all routers count together.
#pragma once

#include <flitloom/testbench/described/detail/setting.hpp>
#include <map>

namespace flitloom::detail {

class LinkCoverage {
 public:
  /// The setting must outlive it.
  explicit LinkCoverage(const DescribedSetting& setting);

  void count_turn(const RtlLink& input, const RtlLink& output) {
    if (!turns_.empty()) {
      ++turns_[input.to.port * ports_ + output.from.port];
    }
  }
  void count_stall(std::uint32_t link) { ++stalls_[link]; }

  /// The turns that the rules allow to some packet, and the outputs that lead somewhere.
  [[nodiscard]] std::map<std::string, std::uint64_t> points() const;

 private:
  const DescribedSetting& setting_;
  std::size_t ports_ = 0;
  std::vector<std::uint64_t> turns_;  // Empty for a whole network, whose routers cannot be seen.
  std::vector<std::uint64_t> stalls_;
};

}  // namespace flitloom::detail
