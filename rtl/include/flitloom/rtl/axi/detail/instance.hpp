// A running copy of RTL with AXI ports, and its clocks.
#pragma once

#include <flitloom/rtl/axi/detail/design.hpp>

namespace flitloom::detail::axi {

/// Like a flip-flop of the RTL, its user reads `out()` just before a rising edge, and what it then
/// writes to `in()` holds from that edge on.
class Instance {
 public:
  /// With a seed above 0, registers without an initial value start with a random one. The reset
  /// is held from the start.
  Instance(const Design& design, const std::filesystem::path& library, std::uint32_t seed);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  [[nodiscard]] std::uint32_t* in() const { return pins_.in; }
  [[nodiscard]] const std::uint32_t* out() const { return pins_.out; }

  /// Goes on to just before the next rising edge, and returns a bit for each clock that has one.
  unsigned approach_edge();
  void take_edge();

  /// Each clock takes it with its next edge.
  void hold_reset(bool held) const { pins_.straps[0] = held ? 1 : 0; }

  // These two need a library with their probes.
  void write_coverage(const std::filesystem::path& file) const;
  std::string finish_waves();

  /// Of the first clock.
  [[nodiscard]] Cycle cycle() const { return time_ / Design::ticks_of_a_cycle; }

  bool asserts = false;
  bool shows_output = true;
  bool dumps_waves = true;
  std::string failure;  ///< Of an assertion, or why else the RTL stopped.

 private:
  struct Observers;

  void evaluate();

  std::vector<std::uint64_t> periods_;
  std::vector<std::uint64_t> next_changes_;
  const DescribedCalls* calls_;
  void* context_ = nullptr;
  WrapperPins pins_{};
  std::unique_ptr<Observers> observers_;
  std::uint64_t time_ = 0;
  unsigned changing_ = 0;  // The clocks of the coming edge.
};

}  // namespace flitloom::detail::axi
