// The flits that have crossed a router's switch and wait for their links.
#pragma once

#include <algorithm>
#include <flitloom/hw/packet.hpp>
#include <vector>

namespace flitloom::detail {

/// A flit is sent as soon as it wins the switch, with the delay that it will have. So this holds no
/// flits, but only works out how many would be in each buffer. Steps are those of the router's
/// internal clock, counted from the start.
class OutputBuffers {
 public:
  OutputBuffers() = default;
  explicit OutputBuffers(unsigned ports) : empty_from_(ports) {}

  /// A flit has won the switch. Flits enter their buffers in the order of these calls.
  void add(unsigned output, std::uint64_t entry_step, Cycle link_cycle) {
    crossing_.push_back({entry_step, link_cycle, output});
  }

  void begin_step(std::uint64_t step) {
    auto flit = crossing_.begin();
    for (; flit != crossing_.end() && flit->entry_step < step; ++flit) {
      empty_from_[flit->output] = flit->link_cycle + 1;
    }
    crossing_.erase(crossing_.begin(), flit);
  }

  /// They leave one in each cycle.
  [[nodiscard]] Cycle flits(unsigned output, Cycle now) const {
    return std::max(empty_from_[output], now) - now;
  }

 private:
  struct Crossing {
    std::uint64_t entry_step;
    Cycle link_cycle;
    unsigned output;
  };

  std::vector<Crossing> crossing_;
  std::vector<Cycle> empty_from_;
};

}  // namespace flitloom::detail
