#include "transim/source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <flitloom/config/text_file.hpp>
#include <sstream>
#include <utility>

namespace flitloom::detail::transim {
namespace {

constexpr unsigned max_block_depth = 64;
constexpr unsigned max_include_depth = 16;
constexpr std::size_t max_files = 64;
constexpr std::string_view digits = "0123456789.";
constexpr std::string_view letters =
    "0123456789._abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

bool is_among(const Token& token, std::initializer_list<std::string_view> texts) {
  return token.kind != Token::Kind::text && std::ranges::find(texts, token.text) != texts.end();
}

/// Of the symbol that starts the text, or 0.
std::size_t symbol_length(std::string_view text) {
  for (const char* pair : {":=", "<>", "<=", ">=", "<<", ">>", "/\\", "\\/", "><"}) {
    if (text.starts_with(pair)) {
      return 2;
    }
  }
  return std::string_view("+-*/\\=<>()[]{},;:|&!?~#").find(text[0]) != std::string_view::npos ? 1
                                                                                              : 0;
}

}  // namespace

Source::Source(const std::string& path) : files_{path} { read(path, read_text_file(path), 0); }

void Source::refuse(const Token& token, const std::string& why) const {
  constexpr std::size_t most_shown = 100;
  const Place& where = places_[token.place];
  const std::size_t from = token.column - std::min<std::size_t>(token.column, most_shown);
  std::string shown = where.text.substr(from, 2 * most_shown);
  std::ranges::replace_if(
      shown, [](char letter) { return letter >= 0 && letter < ' '; }, ' ');
  throw InputError(
      {fmt::format("{}:{}:{}", where.origin.source, where.origin.line, token.column + 1)},
      fmt::format("{}\n  {}\n  {:>{}}", why, shown, '^', token.column - from + 1));
}

std::vector<Token> Source::tokens_of(std::uint32_t place) const {
  const std::string_view text = places_[place].text;
  std::vector<Token> tokens;
  for (std::size_t at = text.find_first_not_of(" \t");
       at < text.size() && !text.substr(at).starts_with("--");) {
    Token token{Token::Kind::symbol, {}, place, static_cast<std::uint32_t>(at)};
    std::size_t end = at + symbol_length(text.substr(at));
    const bool note = tokens.size() == 2 && tokens[0].text == "NOTE" && text[at] != ')';
    if (text[at] == '"') {
      if (end = text.find('"', at + 1); end++ == std::string_view::npos) {
        refuse(token, "this text has no closing quote");
      }
      token.kind = Token::Kind::text;
    } else if (note) {
      end = std::min(text.find(')', at), text.size());
      token.kind = Token::Kind::text;
    } else if (text[at] != '.' && letters.find(text[at]) != std::string_view::npos) {
      token.kind =
          digits.find(text[at]) != std::string_view::npos ? Token::Kind::number : Token::Kind::name;
      end = std::min(text.find_first_not_of(letters, at), text.size());
    } else if (end == at) {
      refuse(token, "this character has no meaning here");
    }
    token.text = text[at] == '"' ? text.substr(at + 1, end - at - 2) : text.substr(at, end - at);
    tokens.push_back(std::move(token));
    at = text.find_first_not_of(" \t", end);
  }
  return tokens;
}

// What stands in braces counts as indented beyond any line outside them.
void Source::read(const std::string& name, const std::string& text, unsigned depth) {
  std::vector<Flat> flat;
  std::vector<Token> braces;
  bool open = false;
  std::istringstream rows(text);
  std::uint32_t number = 0;
  for (std::string row; std::getline(rows, row);) {
    places_.push_back({{name, ++number}, row, depth > 0});
    const std::vector<Token> tokens = tokens_of(static_cast<std::uint32_t>(places_.size() - 1));
    if (!tokens.empty() && row.find('\t') < tokens[0].column) {
      refuse(tokens[0], "indent with spaces, not tabs");
    }
    for (const Token& token : tokens) {
      if (is_among(token, {"{"})) {
        braces.push_back(token);
      } else if (is_among(token, {"}"})) {
        braces.empty() ? refuse(token, "no brace is open") : braces.pop_back();
      }
      if (is_among(token, {"{", "}", ";"})) {
        open = false;
        continue;
      }
      if (!std::exchange(open, true)) {
        flat.push_back({braces.size() * max_configuration_bytes + tokens[0].column, {}});
      }
      flat.back().tokens.push_back(token);
    }
    open =
        open && is_among(flat.back().tokens.back(), {",", ":=", "+", "-", "*", "/", "AND", "OR"});
  }
  if (!braces.empty()) {
    refuse(braces.back(), "this brace is never closed");
  }
  std::erase_if(
      flat, [](const Flat& one) { return one.tokens.size() == 1 && one.tokens[0].text == ":"; });
  for (std::size_t next = 0; next < flat.size();) {
    for (Line& line : nest(flat, next, 0)) {
      is_among(line.tokens[0], {"INCLUDE", "#"}) ? include(line, name, depth)
                                                 : lines_.push_back(std::move(line));
    }
  }
}

std::vector<Line> Source::nest(std::vector<Flat>& flat, std::size_t& next, unsigned depth) const {
  if (depth == max_block_depth) {
    refuse(flat[next].tokens[0], fmt::format("blocks nest at most {} deep", max_block_depth));
  }
  std::vector<Line> lines;
  const std::size_t outer = depth == 0 ? 0 : flat[next - 1].indent + 1;
  const std::size_t own = flat[next].indent;
  while (next < flat.size() && flat[next].indent >= outer) {
    if (flat[next].indent != own) {
      refuse(flat[next].tokens[0], "this line's indentation matches no line above it");
    }
    Line& line = lines.emplace_back(Line{std::move(flat[next++].tokens)});
    const Token last = line.tokens.back();
    line.tokens.push_back({Token::Kind::end,
                           {},
                           last.place,
                           last.column + static_cast<std::uint32_t>(last.text.size())});
    if (next < flat.size() && flat[next].indent > own) {
      line.children = nest(flat, next, depth + 1);
    }
  }
  return lines;
}

void Source::include(const Line& line, const std::string& from, unsigned depth) {
  Cursor cursor(*this, line);
  cursor.accept("#");
  if (!cursor.accept("include")) {
    cursor.expect("INCLUDE");
  }
  const Token& name = cursor.take();
  cursor.finish();
  if (name.kind != Token::Kind::text || !line.children.empty()) {
    refuse(name, "expected a file's name in quotes, and nothing indented below it");
  }
  if (depth == max_include_depth || files_.size() == max_files) {
    refuse(name, fmt::format("a program has at most {} files, nested {} deep", max_files,
                             max_include_depth));
  }
  const std::string path =
      (std::filesystem::path(from).parent_path() / name.text).lexically_normal();
  if (std::error_code ignored;
      files_.contains(from) && std::filesystem::is_regular_file(path, ignored)) {
    if (files_.insert(path).second) {
      read(path, read_text_file(path), depth + 1);
    }
  } else if (const auto text = library_text(name.text); !text) {
    refuse(name, "there is no such file, beside this one or in the library");
  } else if (libraries_.insert(name.text).second) {
    read("<" + name.text + ">", std::string(*text), depth + 1);
  }
}

}  // namespace flitloom::detail::transim
