#include "generate/verilog_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>

namespace flitloom::detail {

std::string identifier_of(std::string_view text) {
  constexpr std::size_t most_letters = 64;
  const auto is_letter = [](char one) { return (one | ' ') >= 'a' && (one | ' ') <= 'z'; };
  std::string name(text.substr(0, most_letters));
  std::ranges::replace_if(
      name, [&](char one) { return !is_letter(one) && (one < '0' || one > '9'); }, '_');
  return name.empty() || !is_letter(name[0]) ? "n" + name : name;
}

std::string Identifiers::take(std::string_view text) {
  std::string name = identifier_of(text);
  for (unsigned number = 2; !taken_.insert(name).second; ++number) {
    name = fmt::format("{}_{}", identifier_of(text), number);
  }
  return name;
}

Bits bits_of(std::uint64_t value, std::size_t count) {
  Bits bits(count);
  for (std::size_t place = 0; value != 0 && place < count; ++place, value >>= 1U) {
    bits[place] = (value & 1U) != 0;
  }
  return bits;
}

std::string literal_of(const Bits& bits) {
  const std::size_t step = bits.size() <= 16 ? 1 : 4;
  std::string digits;
  for (std::size_t first = 0; first < bits.size(); first += step) {
    unsigned digit = 0;
    for (std::size_t place = std::min(first + step, bits.size()); place-- > first;) {
      digit = 2 * digit + (bits[place] ? 1 : 0);
    }
    digits += fmt::format("{:x}", digit);
  }
  std::ranges::reverse(digits);
  return fmt::format("{}'{}{}", bits.size(), step == 1 ? 'b' : 'h', digits);
}

Parameter::Parameter(std::string own_name, std::uint64_t value)
    : name(std::move(own_name)), literal(std::to_string(value)), text(literal) {}

Parameter::Parameter(std::string own_name, const std::vector<std::uint64_t>& values, unsigned bits)
    : name(std::move(own_name)) {
  Bits all;
  std::vector<std::string> texts;
  for (const std::uint64_t value : values) {
    std::ranges::copy(bits_of(value, bits), std::back_inserter(all));
    texts.push_back(fmt::format("{}'d{}", bits, value));
  }
  std::ranges::reverse(texts);
  literal = literal_of(all);
  text = texts.size() > 16 ? literal : "{" + joined(texts, ", ") + "}";
}

Parameter::Parameter(std::string own_name, const Bits& bits, std::string own_text)
    : name(std::move(own_name)),
      literal(literal_of(bits)),
      text(own_text.empty() ? literal : std::move(own_text)) {}

std::string SizedModule::instance(const std::string& instance_name, const Connections& pins) const {
  std::vector<std::string> values;
  values.reserve(parameters.size());
  for (const Parameter& parameter : parameters) {
    values.push_back(fmt::format(".{}({})", parameter.name, parameter.text));
  }
  std::vector<std::string> connections;
  connections.reserve(pins.size());
  for (const auto& [pin, signal] : pins) {
    connections.push_back(fmt::format(".{}({})", pin, signal));
  }
  return fmt::format("  {}{} {} (\n{}\n  );\n", name,
                     values.empty() ? "" : " #(\n" + wrapped(values, 6) + "\n  )", instance_name,
                     wrapped(connections, 6));
}

std::string slice(const std::string& vector, std::size_t index, std::size_t bits) {
  return bits == 1 ? fmt::format("{}[{}]", vector, index)
                   : fmt::format("{}[{}+:{}]", vector, index * bits, bits);
}

std::string wrapped(const std::vector<std::string>& items, std::size_t indent) {
  constexpr std::size_t columns = 100;
  std::string text(indent, ' ');
  std::size_t line = 0;
  for (const std::string& item : items) {
    if (&item != items.data()) {
      const bool fits = text.size() - line + item.size() + 3 <= columns;
      line = fits ? line : text.size() + 2;
      text += fits ? ", " : ",\n" + std::string(indent, ' ');
    }
    text += item;
  }
  return text;
}

}  // namespace flitloom::detail
