// A running copy of RTL with AXI ports, and its clocks.
#pragma once

#include <flitloom/rtl/axi/detail/design.hpp>

namespace flitloom::detail::axi {

/// Like a flip-flop of the RTL, its user reads `out()` just before a rising edge, and what it then
/// writes to `in()` holds from that edge on.
class Instance {
 public:
  /// With a seed above 0, registers without an initial value start with a random one. A library
  /// that records waves writes them to `wave_file`. The reset is held from the start.
  Instance(const Design& design, const std::filesystem::path& library, std::uint32_t seed,
           const std::filesystem::path& wave_file = {});
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  [[nodiscard]] std::uint32_t* in() const { return pins_.in; }
  [[nodiscard]] const std::uint32_t* out() const { return pins_.out; }

  /// Goes on to just before the next rising edge, and returns a bit for each clock that has one.
  unsigned approach_edge();
  void take_edge();

  /// Each clock takes it with its next edge. The RTL's assertions rest while it is held.
  void hold_reset(bool held) const;
  void allow_assertions(bool allowed) const { calls_->allow_assertions(context_, allowed); }
  void write_coverage(const std::filesystem::path& file) const;

  /// Of the first clock.
  [[nodiscard]] Cycle cycle() const { return time_ / Design::ticks_of_a_cycle; }

  bool shows_output = true;
  bool dumps_waves = true;
  std::string failure;  ///< Of an assertion, or why else the RTL stopped.

 private:
  struct Guard;

  void evaluate();

  std::vector<std::uint64_t> periods_;
  std::vector<std::uint64_t> next_changes_;
  const DescribedCalls* calls_;
  void* context_;
  WrapperPins pins_{};
  void* waves_ = nullptr;
  std::unique_ptr<Guard> guard_;
  std::uint64_t time_ = 0;
  unsigned changing_ = 0;  // The clocks of the coming edge.
};

}  // namespace flitloom::detail::axi
