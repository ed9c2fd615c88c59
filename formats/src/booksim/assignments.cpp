#include "booksim/assignments.hpp"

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

/// Splits at the commas that are in no braces.
std::vector<std::string> split(std::string_view text) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : text) {
    depth += letter == '{' || letter == '(' ? 1 : letter == '}' || letter == ')' ? -1 : 0;
    if (letter == ',' && depth == 0) {
      parts.emplace_back();
    } else if (letter != ' ') {
      parts.back() += letter;
    }
  }
  return parts;
}

std::vector<std::string> elements(std::string_view text) {
  return text.starts_with('{') && text.ends_with('}') ? split(text.substr(1, text.size() - 2))
                                                      : std::vector{std::string(text)};
}

}  // namespace

void Assignments::parse(std::string_view text) {
  Scanner scanner(text, source_);
  for (std::string_view name = scanner.next(); !name.empty(); name = scanner.next()) {
    const Origin origin = scanner.origin();
    const auto expect = [&](bool holds, const std::string& what) {
      if (!holds) {
        throw InputError(origin, fmt::format("expected {}, as in 'k = 8;'", what));
      }
    };
    expect(name != "=" && name != ";", "a key before " + in_quotes(name));
    expect(scanner.next() == "=", "'=' after " + in_quotes(name));
    const std::string_view value = scanner.next();
    expect(!value.empty() && value != "=" && value != ";", "a value for " + in_quotes(name));
    expect(scanner.next() == ";", "';' after " + in_quotes(value));
    assign(name, value, origin);
  }
}

void Assignments::assign(std::string_view name, std::string_view text, const Origin& origin) {
  for (const BooksimKey& key : booksim_keys()) {
    if (same_name(name, key.name)) {
      given_.insert_or_assign(key.name, Given{&key, std::string(text), origin});
      return;
    }
  }
  if (name.find('.') != std::string_view::npos) {
    throw InputError(
        origin, fmt::format("{} is no BookSim key; give Flitloom's own keys on the command line",
                            in_quotes(name)));
  }
  std::vector<std::string> names;
  for (const BooksimKey& key : booksim_keys()) {
    names.emplace_back(key.name);
  }
  throw InputError(origin, fmt::format("unknown BookSim key {}; did you mean '{}'?",
                                       in_quotes(name), nearest_name(name, names)));
}

std::string Assignments::text(std::string_view name) {
  const auto found = given_.find(name);
  if (found == given_.end()) {
    const auto keys = booksim_keys();
    return std::string(std::ranges::find(keys, name, &BooksimKey::name)->fallback);
  }
  found->second.used = true;
  return elements(found->second.text).front();
}

std::int64_t Assignments::integer(std::string_view name, std::int64_t least, std::int64_t most) {
  const Key key = integer_key(std::string(name), 0, least, most, "");
  return std::get<std::int64_t>(parsed_value(key, text(name), origin(name)));
}

double Assignments::number(std::string_view name) { return number_in(name, text(name)); }

double Assignments::number_in(std::string_view name, std::string_view text) const {
  constexpr std::int64_t most = 1'000'000;
  const Key key = number_key(std::string(name), 0, -most, most, "");
  return std::get<double>(parsed_value(key, text, origin(name)));
}

std::vector<std::int64_t> Assignments::integers_in(std::string_view name, std::string_view text,
                                                   std::int64_t least, std::int64_t most) const {
  const Key key = integer_key(std::string(name), 0, least, most, "");
  std::vector<std::int64_t> numbers;
  for (const std::string& element : elements(text)) {
    numbers.push_back(std::get<std::int64_t>(parsed_value(key, element, origin(name))));
  }
  return numbers;
}

Call Assignments::call(std::string_view name) {
  const std::string whole = text(name);
  const std::size_t open = whole.find('(');
  if (open == std::string::npos) {
    return {whole, {}};
  }
  if (!whole.ends_with(')')) {
    refuse(name, "expected ')' at the end of " + in_quotes(whole));
  }
  const std::string inside = whole.substr(open + 1, whole.size() - open - 2);
  if (inside.empty()) {
    return {whole.substr(0, open), {}};
  }
  // BookSim takes several arguments as one list.
  const std::vector<std::string> arguments = split(inside);
  return {whole.substr(0, open), arguments.size() == 1 ? elements(inside) : arguments};
}

Origin Assignments::origin(std::string_view name) const {
  const auto found = given_.find(name);
  return found != given_.end() ? found->second.origin : Origin{source_};
}

void Assignments::refuse(std::string_view name, const std::string& why) const {
  throw InputError(origin(name), fmt::format("{}: {}", name, why));
}

}  // namespace flitloom::detail
