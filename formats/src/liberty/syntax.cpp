#include "liberty/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

class LibertyParser {
 public:
  LibertyParser(std::string_view text, const std::string& path) : text_(text), path_(path) {
    advance();
  }

  LibertyStatement library() {
    if (token_ != "library") {
      refuse(line_, "this is no Liberty file, which is text that starts with 'library (NAME) {'");
    }
    LibertyStatement all = statement(0);
    if (!token_.empty()) {
      refuse(line_,
             in_quotes(token_) + " follows the end of the library, which must be the only one");
    }
    return all;
  }

 private:
  static constexpr std::string_view marks = "(){}:;,";

  [[noreturn]] void refuse(std::uint32_t line, const std::string& why) const {
    throw InputError({path_, line}, why);
  }

  [[noreturn]] void expected(const char* what, const LibertyStatement& within) const {
    refuse(line_,
           fmt::format("{} is missing in {} of line {}, before {}", what, in_quotes(within.name),
                       within.line, token_.empty() ? "the end of the file" : in_quotes(token_)));
  }

  std::string_view take(std::size_t count) {
    const std::string_view taken = text_.substr(0, count);
    next_line_ += static_cast<std::uint32_t>(std::ranges::count(taken, '\n'));
    text_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view take_through(std::string_view end, const char* what) {
    const std::size_t at = text_.find(end, end.size());
    if (at == std::string_view::npos) {
      refuse(next_line_, fmt::format("this {} never ends", what));
    }
    return take(at + end.size());
  }

  std::string_view advance() {
    for (;;) {
      take(text_.find_first_not_of(" \t\n\r\f\\"));
      if (text_.starts_with("/*")) {
        take_through("*/", "comment");
      } else if (text_.starts_with("//")) {
        take(text_.find('\n'));
      } else {
        break;
      }
    }
    line_ = next_line_;
    if (text_.starts_with('"')) {
      return std::exchange(token_, take_through("\"", "string"));
    }
    // A colon within brackets belongs to the name of a bus.
    std::size_t size = 0;
    for (bool in_range = false; size < text_.size(); ++size) {
      const char letter = text_[size];
      in_range = letter == '[' || (in_range && letter != ']');
      if (std::string_view(" \t\n\r\f\\\"(){};,").find(letter) != std::string_view::npos ||
          (letter == ':' && !in_range) || text_.substr(size, 2) == "/*") {
        break;
      }
    }
    return std::exchange(token_, take(std::max<std::size_t>(size, 1)));
  }

  [[nodiscard]] bool at_word() const {
    return !token_.empty() && marks.find(token_[0]) == std::string_view::npos;
  }

  bool skip(std::string_view mark) { return token_ == mark && !advance().empty(); }

  LibertyStatement statement(unsigned depth) {
    constexpr unsigned deepest = 32;
    LibertyStatement found{.name = token_, .line = line_};
    advance();
    if (skip(":")) {
      // Many libraries leave out some semicolons. A value may be a sum or a product.
      for (const std::uint32_t line = line_; at_word() && line_ == line;) {
        found.values.push_back(advance());
      }
      if (found.values.empty()) {
        expected("a value", found);
      }
    } else if (skip("(")) {
      for (found.kind = LibertyStatement::Kind::list; at_word(); skip(",")) {
        found.values.push_back(advance());
      }
      if (!skip(")")) {
        expected("')'", found);
      }
    } else {
      expected("':' or '('", found);
    }
    if (found.kind == LibertyStatement::Kind::list && skip("{")) {
      if (depth == deepest) {
        refuse(line_, "groups lie more than 32 deep within each other");
      }
      for (found.kind = LibertyStatement::Kind::group; at_word();) {
        found.inner.push_back(statement(depth + 1));
      }
      if (!skip("}")) {
        expected("'}'", found);
      }
    }
    while (skip(";")) {
    }
    return found;
  }

  std::string_view text_;  // What follows the token.
  const std::string& path_;
  std::string_view token_;
  std::uint32_t line_ = 1;  // Of the token.
  std::uint32_t next_line_ = 1;
};

}  // namespace

std::string_view LibertyStatement::value(std::size_t index) const {
  const std::string_view text = index < values.size() ? values[index] : "";
  return text.starts_with('"') ? text.substr(1, text.size() - 2) : text;
}

const LibertyStatement* LibertyStatement::find(std::string_view wanted) const {
  const auto found = std::ranges::find(inner, wanted, &LibertyStatement::name);
  return found == inner.end() ? nullptr : &*found;
}

std::string_view LibertyStatement::value_of(std::string_view wanted) const {
  const LibertyStatement* const found = find(wanted);
  return found == nullptr ? "" : found->value();
}

void LibertyStatement::write(std::string& text) const {
  text.append(name).append(kind == Kind::simple ? " : " : " (");
  for (const char* before = ""; const std::string_view own : values) {
    text.append(std::exchange(before, kind == Kind::simple ? " " : ", ")).append(own);
  }
  text += kind == Kind::simple ? ";\n" : kind == Kind::list ? ");\n" : ") {\n";
  for (const LibertyStatement& statement : inner) {
    statement.write(text);
  }
  text += kind == Kind::group ? "}\n" : "";
}

LibertyStatement parse_liberty(std::string_view text, const std::string& path) {
  return LibertyParser(text, path).library();
}

}  // namespace flitloom::detail
