// Reads a number from text, whatever the locale.
#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace flitloom::detail {

/// Empty unless all of the text is one number that the type can hold. An integer may have a
/// base.
template <class T, class... Base>
std::optional<T> to_number(std::string_view text, Base... base) {
  T number{};
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, number, base...);
  return result.ec == std::errc() && result.ptr == end ? std::optional(number) : std::nullopt;
}

}  // namespace flitloom::detail
