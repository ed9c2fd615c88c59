// A user's RTL with AXI ports: what they say of it, and what Flitloom finds. docs/axi.md explains
// both.
#pragma once

#include <flitloom/rtl/axi/detail/signals.hpp>
#include <flitloom/rtl/detail/described_calls.hpp>
#include <flitloom/rtl/detail/description.hpp>
#include <functional>
#include <memory>
#include <set>

namespace flitloom::detail::axi {

struct Description {
  RtlSources sources;
  Texts clocks{};
  Texts resets{};
  Texts ties{};
  Texts ports{};
  Texts unused{};
};

struct Port {
  std::string name;
  bool has_manager;  ///< Flitloom's side of it is a manager, and otherwise a subordinate.
  unsigned clock = 0;
  unsigned data_bytes = 0;
  /// Of each signal, or 0 if the RTL lacks it.
  std::array<std::array<std::uint16_t, signal_count>, channel_count> bits{};
  std::array<std::uint32_t, channel_count> first_word{};

  [[nodiscard]] bool has(Channel channel, Signal signal = valid) const {
    return bits[channel][signal] > 0;
  }
  [[nodiscard]] unsigned words(Channel channel) const {
    return has_data(channel) ? places[data].word + (data_bytes + 3) / 4 : places[strb].word;
  }
  /// Whether Flitloom drives the channel's VALID.
  [[nodiscard]] bool sends(Channel channel) const { return has_manager != is_response(channel); }
};

/// An output with a port's prefix that is no signal of AXI.
struct Stranger {
  std::string pin;
  std::string name;  ///< Without the prefix.
  Texts absent;      ///< The signals that its port lacks, and that are not said to be unused.
};

class Design {
 public:
  static constexpr unsigned max_clocks = 8;
  static constexpr std::size_t max_ports = 256;
  static constexpr std::uint64_t ticks_of_a_cycle = 1000;

  /// It reads the pins, which needs Verilator but no compiler. Throws DescriptionError.
  explicit Design(Description description);

  /// Builds it unless it is in the cache, and calls `announce` before that.
  [[nodiscard]] std::filesystem::path library(Probes probes,
                                              const std::function<void()>& announce) const;

  [[nodiscard]] bool is_stream() const { return ports[0].has(t); }

  Description description;
  std::vector<Port> ports;  ///< Those with managers come first.
  std::size_t managers = 0;
  std::vector<std::uint64_t> periods;  ///< Of the clocks, in ticks. The first is a cycle.
  std::vector<Stranger> strangers;
  std::set<std::filesystem::path> inputs;

 private:
  std::string wrapper_;
};

}  // namespace flitloom::detail::axi
