#include "booksim/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>

namespace flitloom::detail {
namespace {

/// Cuts a file into words and the signs '=' and ';'.
class Scanner {
 public:
  Scanner(std::string_view text, const std::string& source) : rest_(text), origin_{source, 1} {}

  /// Where the last token was.
  [[nodiscard]] const Origin& origin() const { return origin_; }

  /// Empty at the end.
  std::string_view next() {
    std::uint32_t lines = 0;
    while (!rest_.empty() && (spaces.find(rest_[0]) != spaces.npos || rest_.starts_with("//"))) {
      lines += rest_[0] == '\n' ? 1U : 0U;
      rest_.remove_prefix(rest_[0] == '/' ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
    origin_.line += rest_.empty() ? 0 : lines;
    std::size_t length = 0;
    // Spaces within braces are kept, so that "{1, 2}" is one word.
    for (int depth = 0; length < rest_.size(); ++length) {
      const char letter = rest_[length];
      depth += letter == '{' || letter == '(' ? 1 : letter == '}' || letter == ')' ? -1 : 0;
      if (letter == '=' || letter == ';' || letter == '\n' ||
          (depth <= 0 && spaces.find(letter) != spaces.npos)) {
        break;
      }
    }
    const std::string_view token = rest_.substr(0, std::max<std::size_t>(length, 1));
    rest_.remove_prefix(token.size());
    return token;
  }

 private:
  static constexpr std::string_view spaces = " \t\n";

  std::string_view rest_;
  Origin origin_;
};

}  // namespace

void parse_booksim(std::string_view text, const std::string& source, Assignments& assignments) {
  Scanner scanner(text, source);
  for (std::string_view name = scanner.next(); !name.empty(); name = scanner.next()) {
    const Origin origin = scanner.origin();
    const auto expect = [&](bool holds, const std::string& what) {
      if (!holds) {
        throw InputError(origin, fmt::format("expected {}, as in 'k = 8;'", what));
      }
    };
    if (name == ";") {
      continue;
    }
    expect(name != "=", "a key before '='");
    expect(scanner.next() == "=", "'=' after " + in_quotes(name));
    std::string_view value = scanner.next();
    expect(!value.empty() && value != "=", "a value for " + in_quotes(name));
    if (value == ";") {
      value = "";
    } else {
      // The value of a fork's own key may have several words.
      std::string_view end = scanner.next();
      while (!assignments.knows(name) && !end.empty() && end != ";" && end != "=") {
        end = scanner.next();
      }
      expect(end == ";", "';' after " + in_quotes(value));
    }
    assignments.assign(name, value, origin);
  }
}

}  // namespace flitloom::detail
