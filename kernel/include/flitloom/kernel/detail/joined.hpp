// A list as text. fmt::join does the same, but compiles a formatter of its own for each type, which
// takes seconds. Only sources may include this, since users of the libraries need not have fmt.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace flitloom::detail {

template <class Range>
std::string joined(const Range& items, std::string_view separator) {
  std::string text;
  std::string_view before;
  for (const auto& item : items) {
    text.append(before).append(fmt::format("{}", item));
    before = separator;
  }
  return text;
}

}  // namespace flitloom::detail
