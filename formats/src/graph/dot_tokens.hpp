// Cuts DOT into tokens, by the rules of Graphviz.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace flitloom::detail {

struct DotToken {
  enum class Kind : std::uint8_t { end, name, keyword, mark, unclosed };

  [[nodiscard]] bool is(std::string_view word) const { return kind != Kind::name && text == word; }

  Kind kind = Kind::end;
  std::string text{};  ///< A name without its quotes, or a keyword in lower case.
  std::size_t line = 1;
};

class DotTokens {
 public:
  explicit DotTokens(std::string_view text) : rest_(text) { take(); }

  [[nodiscard]] const DotToken& next() const { return next_; }
  DotToken take();

  /// Takes the next token only if it is that keyword or mark.
  bool skip(std::string_view word);

 private:
  std::string_view advance(std::size_t bytes);
  void skip_space();
  DotToken read();
  bool read_quoted(std::string& text);
  bool read_html(std::string& text);

  std::string_view rest_;
  std::size_t line_ = 1;
  DotToken next_;
};

}  // namespace flitloom::detail
