// Reads a number from text, whatever the locale.
#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace flitloom::detail {

/// Empty unless all of the text is one number that the type can hold.
template <class T>
std::optional<T> to_number(std::string_view text) {
  T number{};
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, number);
  return result.ec == std::errc() && result.ptr == end ? std::optional(number) : std::nullopt;
}

}  // namespace flitloom::detail
