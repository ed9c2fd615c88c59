// A Transim program's text, as a tree of lines of tokens.
#pragma once

#include <flitloom/config/input_error.hpp>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

namespace flitloom::detail::transim {

struct Token {
  enum class Kind : std::uint8_t { name, number, symbol, text, end };

  Kind kind;
  std::string text;
  std::uint32_t place;
  std::uint32_t column;  ///< From 0.
};

/// Its tokens end with one of kind `end`. Its children are the lines indented under it.
struct Line {
  std::vector<Token> tokens;
  std::vector<Line> children{};
};

/// All of it throws InputError.
class Source {
 public:
  struct Place {
    Origin origin;
    std::string text;
    bool included;
  };

  explicit Source(const std::string& path);

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
  [[nodiscard]] const Place& place(std::uint32_t index) const { return places_[index]; }

  /// The user's files that it was read from.
  [[nodiscard]] const std::set<std::string>& files() const { return files_; }

  [[noreturn]] void refuse(const Token& token, const std::string& why) const;

 private:
  struct Flat {
    std::size_t indent;
    std::vector<Token> tokens;
  };

  void read(const std::string& name, const std::string& text, unsigned depth);
  void include(const Line& line, const std::string& from, unsigned depth);
  [[nodiscard]] std::vector<Token> tokens_of(std::uint32_t place) const;
  std::vector<Line> nest(std::vector<Flat>& flat, std::size_t& next, unsigned depth) const;

  std::vector<Place> places_;
  std::vector<Line> lines_;
  std::set<std::string> files_;
  std::set<std::string> libraries_;
};

/// The text of one of Flitloom's own files, such as "locks".
std::optional<std::string_view> library_text(std::string_view name);

/// Reads a line's tokens.
class Cursor {
 public:
  Cursor(const Source& source, const Line& line) : source_(&source), at_(line.tokens.data()) {}

  [[nodiscard]] const Token& peek() const { return *at_; }
  [[nodiscard]] bool at(std::string_view text) const {
    return at_->kind != Token::Kind::text && at_->text == text;
  }
  [[nodiscard]] bool at_end() const { return at_->kind == Token::Kind::end; }
  const Token& take() { return at_end() ? *at_ : *at_++; }
  bool accept(std::string_view text) { return at(text) && !take().text.empty(); }

  void expect(std::string_view text) {
    if (!accept(text)) {
      refuse("expected '" + std::string(text) + "'");
    }
  }

  const Token& name() {
    if (at_->kind != Token::Kind::name) {
      refuse("expected a name");
    }
    return take();
  }

  void finish() const {
    if (!at_end()) {
      refuse("expected the end of the line");
    }
  }

  [[noreturn]] void refuse(const std::string& why) const { source_->refuse(*at_, why); }

 private:
  const Source* source_;
  const Token* at_;
};

}  // namespace flitloom::detail::transim
