// The syntax of Liberty: "name : value;", "name (values);" and "name (values) { statements }".
#pragma once

#include <flitloom/config/input_error.hpp>
#include <string_view>
#include <vector>

namespace flitloom::detail {

/// It points into the text that it was read from.
struct LibertyStatement {
  enum class Kind : std::uint8_t { simple, list, group };

  Kind kind = Kind::simple;
  std::string_view name;
  std::uint32_t line = 0;
  std::vector<std::string_view> values{};  ///< With their quotes.
  std::vector<LibertyStatement> inner{};

  /// Without its quotes, and empty if there is none.
  [[nodiscard]] std::string_view value(std::size_t index = 0) const;
  /// The first inner statement of that name, or null.
  [[nodiscard]] const LibertyStatement* find(std::string_view wanted) const;
  [[nodiscard]] std::string_view value_of(std::string_view wanted) const;

  /// One statement a line, without comments.
  void write(std::string& text) const;
};

/// The file's one library. Throws InputError.
LibertyStatement parse_liberty(std::string_view text, const std::string& path);

}  // namespace flitloom::detail
