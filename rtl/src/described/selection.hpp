// The bits that a description means by a text such as "link_i[{port}].data[7:0]".
#pragma once

#include <flitloom/rtl/detail/expression.hpp>
#include <span>

#include "described/netlist.hpp"

namespace flitloom::detail {

struct PinSelection {
  std::string text;  ///< With its braces filled in.
  std::size_t pin;
  std::uint32_t offset;
  std::uint32_t bits;
  bool ascending;  ///< Its leftmost bit has the lowest index.
  bool inverted;
};

/// Replaces {port}, and each other pair of braces that holds an expression of the place.
std::string fill_braces(std::string text, const std::string& port, const Facts& place);

/// The two sides of "A = B". Throws DescriptionError, as does the next.
std::pair<std::string, std::string> sides_of(const std::string& text, const std::string& key);

PinSelection select_bits(std::span<const Pin> pins, const std::string& text,
                         Pin::Direction direction, const std::string& key);

}  // namespace flitloom::detail
