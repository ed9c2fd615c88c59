// The declarations and types in the netlist that Verilator writes in XML or in JSON.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace flitloom::detail {

/// A node of Verilator's tree. The two formats differ mostly in the names of attributes.
struct NetlistElement {
  std::string kind{};  ///< In lower case.
  std::map<std::string, std::string> attributes{};
  std::vector<NetlistElement> children{};

  /// The first of these attributes that it has, or empty.
  [[nodiscard]] std::string get(std::initializer_list<const char*> names) const;
};

/// Keeps only declarations and types, since the rest can be huge. Throws ModelError.
NetlistElement parse_netlist(std::string_view text);

}  // namespace flitloom::detail
