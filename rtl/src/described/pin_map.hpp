// Which bit of Flitloom's words each bit of a described module's pins is wired to.
#pragma once

#include <flitloom/rtl/detail/flit_layout.hpp>

#include "described/selection.hpp"

namespace flitloom::detail {

/// A port of the module: what stands for {port}, the facts for other braces, and where it leads.
struct PortName {
  std::string text;
  Facts place;
  bool has_node = false;
  bool has_router = false;
};

/// Replaces {number} by the port's place in its list, and leaves the rest to fill_braces().
std::string fill_port(std::string text, const std::string& name, std::size_t number,
                      const Facts& place);

struct PinMap {
  /// One bit of a vector.
  struct Wire {
    enum class Vector : std::uint8_t { none, zero, clock, in, straps, pin };

    Vector vector = Vector::none;
    bool inverted = false;
    std::uint32_t pin = 0;
    std::uint32_t bit = 0;
  };

  /// Checks that every input has one driver. Throws DescriptionError.
  static PinMap of(const RtlDescription& description, std::vector<Pin> pins,
                   const std::vector<PortName>& ports);

  std::vector<Pin> pins;
  std::vector<std::vector<Wire>> drivers{};  ///< By pin and bit. Only an interface may lack some.
  std::vector<Wire> outputs{};               ///< By bit of the ports' words.
  std::vector<FlitField> straps{};           ///< The ties that depend on the place.
  unsigned strap_bits = bits_of_a_word;      ///< The first word says that the reset is over.
  FlitLayout layout{};
};

}  // namespace flitloom::detail
