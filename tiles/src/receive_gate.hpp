// Holds back the flits for which their nodes have no room.
#pragma once

#include <flitloom/tiles/detail/interface_bank.hpp>
#include <vector>

namespace flitloom::detail {

/// Channels are numbered as in a ReceiveRoom, and taken 64 at a time.
class ReceiveGate {
 public:
  ReceiveGate() = default;
  explicit ReceiveGate(std::size_t channels)
      : waiting_flits_(channels), waiting_(divide_up(channels, word_bits)) {}

  /// Call it for each word in each cycle, with the channels on which a flit has `arrived`. Returns
  /// those on which one passes.
  std::uint64_t pass(unsigned word, std::uint64_t arrived, ReceiveRoom room) {
    const std::uint64_t offered = arrived | waiting_[word];
    std::uint64_t passed = 0;
    for_each_bit(offered, [&](unsigned place) {
      std::int64_t& left = room[word * word_bits + place];
      const std::int64_t fits = left > 0 ? 1 : 0;
      left -= fits;
      passed |= static_cast<std::uint64_t>(fits) << place;
    });
    for_each_bit(arrived ^ passed, [&](unsigned place) {
      const bool joins = (arrived >> place & 1U) != 0;
      std::uint32_t& flits = waiting_flits_[word * word_bits + place];
      flits = joins ? flits + 1 : flits - 1;
      all_waiting_flits_ = joins ? all_waiting_flits_ + 1 : all_waiting_flits_ - 1;
      waiting_[word] = (waiting_[word] & ~bit(place)) | (flits > 0 ? bit(place) : 0);
    });
    return passed;
  }

  [[nodiscard]] bool holds_flits() const { return all_waiting_flits_ > 0; }
  [[nodiscard]] unsigned words() const { return static_cast<unsigned>(waiting_.size()); }

 private:
  std::vector<std::uint32_t> waiting_flits_;
  std::vector<std::uint64_t> waiting_;
  std::uint64_t all_waiting_flits_ = 0;
};

}  // namespace flitloom::detail
