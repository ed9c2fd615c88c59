// Names, literals and instances in SystemVerilog.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace flitloom::detail {

/// Any other letter becomes an underscore. The caller adds an ending, so that it is no keyword.
std::string identifier_of(std::string_view text);

/// Identifiers that differ, even where users' names differ only in letters that none may have.
class Identifiers {
 public:
  std::string take(std::string_view text);

 private:
  std::set<std::string> taken_;
};

/// The lowest bit comes first.
using Bits = std::vector<bool>;

Bits bits_of(std::uint64_t value, std::size_t count);
std::string literal_of(const Bits& bits);

struct Parameter {
  Parameter(std::string own_name, std::uint64_t value);
  /// A list of numbers of so many bits each, the first in the lowest.
  Parameter(std::string own_name, const std::vector<std::uint64_t>& values, unsigned bits);
  Parameter(std::string own_name, const Bits& bits, std::string own_text = "");

  std::string name;
  std::string literal;
  std::string text;  ///< The same for people.
};

/// Each is the name of a pin, and what it is connected to.
using Connections = std::vector<std::pair<std::string, std::string>>;

struct SizedModule {
  std::string name;
  std::vector<Parameter> parameters;

  [[nodiscard]] std::string instance(const std::string& instance_name,
                                     const Connections& pins) const;
};

/// Such as "flit[65+:65]".
std::string slice(const std::string& vector, std::size_t index, std::size_t bits);

/// Joins them with commas, in lines that are so far indented and seldom over 100 columns.
std::string wrapped(const std::vector<std::string>& items, std::size_t indent);

}  // namespace flitloom::detail
