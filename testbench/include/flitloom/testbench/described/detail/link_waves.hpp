// A waveform of the links of some routers of a user's RTL.
#pragma once

#include <flitloom/testbench/described/detail/setting.hpp>
#include <flitloom/testbench/detail/vcd_writer.hpp>

namespace flitloom::detail {

class LinkWaves {
 public:
  explicit LinkWaves(const DescribedSetting& setting);

  /// Call it in every cycle, once the wires have settled.
  void sample(Cycle now, const WiredRouters& wires, bool was_reset);

  /// A Value Change Dump with a cycle of 1 ns.
  [[nodiscard]] std::string text() const { return writer_.text(); }

 private:
  struct Signal {
    std::size_t link;
    unsigned first_bit;  ///< In the words of a port.
    unsigned bits;
    bool inverted;
    std::size_t number;  ///< The writer's.
  };

  void declare_link(std::size_t link, const std::string& prefix);

  const DescribedSetting& setting_;
  std::vector<Signal> signals_;
  std::optional<std::size_t> reset_signal_;
  VcdWriter writer_;
};

}  // namespace flitloom::detail
