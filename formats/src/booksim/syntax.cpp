#include "booksim/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>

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
    while (const std::size_t gap = gap_bytes()) {
      lines += static_cast<std::uint32_t>(std::ranges::count(rest_.substr(0, gap), '\n'));
      rest_.remove_prefix(gap);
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
    return token.size() > 2 && token.starts_with('"') && token.ends_with('"')
               ? token.substr(1, token.size() - 2)
               : token;
  }

 private:
  static constexpr std::string_view spaces = " \t\n";

  /// Of the space or the comment that comes next.
  [[nodiscard]] std::size_t gap_bytes() const {
    if (rest_.starts_with("//") || rest_.starts_with('#')) {
      return std::min(rest_.find('\n'), rest_.size());
    }
    if (rest_.starts_with("/*")) {
      const std::size_t end = rest_.find("*/", 2);
      return end != std::string_view::npos ? end + 2 : 0;
    }
    return !rest_.empty() && spaces.find(rest_[0]) != std::string_view::npos ? 1 : 0;
  }

  std::string_view rest_;
  Origin origin_;
};

/// Calls `visit(number, line)` for each line that is more than a comment, without its comment.
template <class Visit>
void for_each_ini_line(std::string_view text, Visit visit) {
  for (std::uint32_t number = 1; !text.empty(); ++number) {
    const std::string_view whole = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(whole.size() + 1, text.size()));
    const std::size_t end = std::min(whole.find_first_of(";#"), whole.find(" //"));
    if (const std::string_view line = trimmed(whole.substr(0, end));
        !line.empty() && !line.starts_with("//")) {
      visit(number, line);
    }
  }
}

void parse_sections(std::string_view text, const std::string& source, Assignments& assignments) {
  for_each_ini_line(text, [&](std::uint32_t number, std::string_view line) {
    if (line.starts_with('[') && line.ends_with(']')) {
      return;
    }
    const std::size_t equals = line.find('=');
    if (equals == std::string_view::npos || equals == 0) {
      throw InputError({source, number},
                       "expected a key and its value, as in 'k = 8', not " + in_quotes(line));
    }
    assignments.assign(trimmed(line.substr(0, equals)), unquoted(trimmed(line.substr(equals + 1))),
                       {source, number});
  });
}

}  // namespace

bool has_config_section(std::string_view text) {
  bool found = false;
  for_each_ini_line(text, [&](std::uint32_t /*number*/, std::string_view line) {
    found = found || (line.starts_with('[') && line.ends_with(']') &&
                      same_name(trimmed(line.substr(1, line.size() - 2)), "config"));
  });
  return found;
}

void parse_booksim(std::string_view text, const std::string& source, Assignments& assignments) {
  const std::string statements = assignments.without_titles(text, '=');
  if (has_config_section(statements)) {
    parse_sections(statements, source, assignments);
    return;
  }
  Scanner scanner(statements, source);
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
