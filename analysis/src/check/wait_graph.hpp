// For each channel or queue, those that a packet in it may wait for.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace flitloom::detail {

class Dependencies {
 public:
  explicit Dependencies(std::size_t channels) : next_(channels) {}

  void add(std::uint32_t from, std::uint32_t to) {
    if (std::ranges::find(next_[from], to) == next_[from].end()) {
      next_[from].push_back(to);
    }
  }

  [[nodiscard]] const std::vector<std::uint32_t>& of(std::uint32_t channel) const {
    return next_[channel];
  }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(next_.size()); }

  /// A short one, or none.
  [[nodiscard]] std::vector<std::uint32_t> find_cycle() const;

 private:
  std::vector<std::vector<std::uint32_t>> next_;
};

}  // namespace flitloom::detail
