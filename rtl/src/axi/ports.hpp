// Finds the AXI ports among a module's pins by the standard names of their signals.
#pragma once

#include <flitloom/rtl/axi/detail/design.hpp>
#include <span>

#include "described/netlist.hpp"

namespace flitloom::detail::axi {

struct PinBits {
  std::size_t pin = 0;
  std::uint32_t offset = 0;
};

struct FoundPort {
  Port port;
  std::array<std::array<PinBits, signal_count>, channel_count> wires{};
};

class PortFinder {
 public:
  /// `unused` names the signals that count as absent. Throws DescriptionError, as does find().
  PortFinder(std::span<const Pin> pins, const Texts& unused);

  /// All ports whose pins begin with the prefix, in which a * stands for a number.
  std::vector<FoundPort> find(const std::string& prefix);

  std::vector<bool> taken;  ///< By pin: whether it belongs to a port.
  std::vector<Stranger> strangers;

 private:
  /// A pin, or a member of one, with the bits of each of its ports if an array has told them apart.
  struct Part {
    std::string text;
    std::string name;  ///< In lower case, without the prefix and without underscores.
    std::size_t pin;
    const PinType* type;
    std::vector<std::uint32_t> offsets;
  };

  void add_parts(Part part, bool is_member, std::vector<Part>& parts) const;
  std::vector<Part> parts_with(const std::string& prefix);
  std::vector<FoundPort> ports_with(const std::string& prefix);
  void connect(std::vector<FoundPort>& ports, const Part& part, Channel channel,
               Signal signal) const;

  std::span<const Pin> pins_;
  Texts unused_;
};

/// Such as "awvalid".
std::string name_of(Channel channel, Signal signal);

}  // namespace flitloom::detail::axi
