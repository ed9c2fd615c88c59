#include "dot_tokens.hpp"

#include <algorithm>
#include <cctype>
#include <flitloom/config/names.hpp>
#include <utility>

namespace flitloom::detail {

DotToken DotTokens::take() { return std::exchange(next_, read()); }

bool DotTokens::skip(std::string_view word) {
  const bool found = next_.is(word);
  if (found) {
    take();
  }
  return found;
}

std::string_view DotTokens::advance(std::size_t bytes) {
  const std::string_view passed = rest_.substr(0, bytes);
  line_ += static_cast<std::size_t>(std::ranges::count(passed, '\n'));
  rest_.remove_prefix(passed.size());
  return passed;
}

void DotTokens::skip_space() {
  for (;;) {
    advance(rest_.find_first_not_of(" \t\n\r\f"));
    if (rest_.starts_with("//") || rest_.starts_with('#')) {
      advance(rest_.find('\n'));
    } else if (rest_.starts_with("/*")) {
      advance(rest_.find("*/", 2));
      advance(2);
    } else {
      return;
    }
  }
}

DotToken DotTokens::read() {
  using Kind = DotToken::Kind;
  skip_space();
  DotToken token{Kind::name, "", line_};
  const auto in_word = [](unsigned char one) {
    return std::isalnum(one) != 0 || one == '_' || one == '.' || one >= 0x80;
  };
  if (rest_.empty()) {
    token.kind = Kind::end;
  } else if (rest_[0] == '"' || rest_[0] == '<') {
    const bool closed = rest_[0] == '"' ? read_quoted(token.text) : read_html(token.text);
    token.kind = closed ? Kind::name : Kind::unclosed;
  } else if (rest_.starts_with("--") || rest_.starts_with("->")) {
    token = {Kind::mark, std::string(advance(2)), line_};
  } else if (in_word(static_cast<unsigned char>(rest_[0])) ||
             (rest_[0] == '-' && rest_.substr(1, 1).find_first_of(".0123456789") == 0)) {
    const auto end = std::find_if_not(rest_.begin() + 1, rest_.end(), in_word);
    token.text = advance(static_cast<std::size_t>(end - rest_.begin()));
    for (const std::string_view word : {"strict", "graph", "digraph", "subgraph", "node", "edge"}) {
      if (word.size() == token.text.size() && same_name(word, token.text)) {
        token = {Kind::keyword, std::string(word), line_};
      }
    }
  } else {
    token = {Kind::mark, std::string(advance(1)), line_};
  }
  return token;
}

/// A backslash hides a quote or the end of a line, and a plus joins two strings.
bool DotTokens::read_quoted(std::string& text) {
  while (rest_.starts_with('"')) {
    advance(1);
    for (text += advance(rest_.find_first_of("\"\\")); rest_.starts_with('\\');
         text += advance(rest_.find_first_of("\"\\"))) {
      const std::string_view pair = advance(2);
      text += pair == "\\\n" ? "" : pair == "\\\"" ? "\"" : pair;
    }
    if (advance(1).empty()) {
      return false;
    }
    skip_space();
    if (!rest_.starts_with('+')) {
      return true;
    }
    advance(1);
    skip_space();
  }
  return false;
}

bool DotTokens::read_html(std::string& text) {
  std::size_t open = 0;
  for (std::size_t at = 0; at < rest_.size(); ++at) {
    open += rest_[at] == '<' ? 1U : 0U;
    if (rest_[at] == '>' && --open == 0) {
      text = advance(at + 1).substr(1, at - 1);
      return true;
    }
  }
  advance(rest_.size());
  return false;
}

}  // namespace flitloom::detail
