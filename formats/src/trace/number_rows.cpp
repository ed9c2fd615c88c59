#include "trace/number_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <sstream>

namespace flitloom::detail {
namespace {

/// The comma of a later cell such as "0,1" is a decimal mark, which is why it has quotes.
void mark_quoted_decimals(std::string& text) {
  for (std::size_t open = text.find('"', 1); open != std::string::npos;
       open = text.find('"', open + 1)) {
    const std::size_t comma = text.find_first_not_of("0123456789", open + 1);
    if (comma != std::string::npos && comma > open + 1 && text[comma] == ',') {
      const std::size_t end = text.find_first_not_of("0123456789eE+-", comma + 1);
      text[comma] = end != std::string::npos && text[end] == '"' ? '.' : ',';
    }
  }
}

/// What a spreadsheet writes into a cell that it cannot work out, if the line has that before any
/// comment.
std::string_view spreadsheet_error(std::string_view line) {
  const std::string_view rest = line.substr(std::min(line.find_first_of("%#"), line.size()));
  for (const std::string_view error :
       {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (rest.starts_with(error)) {
      return error;
    }
  }
  return {};
}

/// The first number is whole, so a comma that follows it separates; any other is a decimal mark.
/// Only a separator that is no space can enclose an empty word.
Names words_of(std::string_view line) {
  std::string text(trimmed(line.substr(0, std::min(line.find_first_of("%#"), line.find("//")))));
  mark_quoted_decimals(text);
  std::erase(text, '"');
  const std::size_t gap = text.find_first_not_of(' ', text.find_first_of(",;|\t "));
  const bool commas = gap != std::string::npos && text[gap] == ',';
  std::ranges::replace(text, ',', commas ? ';' : '.');
  std::ranges::replace(text, '|', ';');
  Names words;
  std::istringstream cells(text);
  for (std::string cell; std::getline(cells, cell, ';');) {
    std::istringstream parts(cell);
    const std::size_t before = words.size();
    words.insert(words.end(), std::istream_iterator<std::string>(parts), {});
    words.resize(std::max(words.size(), before + 1));
  }
  while (!words.empty() && words.back().empty()) {
    words.pop_back();
  }
  return words;
}

}  // namespace

Names NumberRows::next() {
  constexpr std::size_t most_title_lines = 100;
  while (const auto line = stream_.line()) {
    line_ = *line;
    if (const std::string_view error = spreadsheet_error(*line); !error.empty()) {
      refuse(fmt::format("a cell holds the spreadsheet's error {} in place of a number", error));
    }
    Names words = words_of(*line);
    check_percent_sign(words);
    if (words.empty()) {
      continue;
    }
    // A title may start with a number, as "16 nodes" does.
    const auto is_number = [](const std::string& word) {
      return to_number<double>(word).has_value();
    };
    has_started_ = has_started_ || title_lines_.size() == most_title_lines ||
                   (is_number(words[0]) && (words.size() == 1 || is_number(words[1])));
    if (has_started_) {
      return words;
    }
    check_header(words);
    title_lines_.push_back(origin().line);
  }
  return {};
}

void NumberRows::check_header(const Names& words) const {
  std::vector<std::size_t> places;
  for (const std::string& word : words) {
    const auto name = match_name(word, Names{"src", "from"})         ? "source"
                      : match_name(word, Names{"dst", "dest", "to"}) ? "destination"
                                                                     : match_name(word, columns_);
    const auto column = std::ranges::find(columns_, name.value_or(""));
    if (column == columns_.end()) {
      break;
    }
    places.push_back(static_cast<std::size_t>(column - columns_.begin()));
  }
  for (std::size_t place = 0; places.size() > 1 && place < places.size(); ++place) {
    if (places[place] != place) {
      refuse("the columns of Noxim's format must be in the order " + joined(columns_, ", "));
    }
  }
}

// The third and the fourth number are rates. A sign that touches one may mean per cent, unless
// words follow it.
void NumberRows::check_percent_sign(const Names& words) {
  const std::size_t sign = line_.find_first_not_of("0123456789.,;| \t\"");
  if (words.size() < 3 || words.size() > 4 || sign == std::string::npos || line_[sign] != '%' ||
      line_[sign - 1] < '0' || line_[sign - 1] > '9') {
    return;
  }
  if (line_.find_first_not_of("0123456789.,;| \t\r\"%", sign) == std::string::npos) {
    refuse("write a rate as a fraction, such as 0.05 for 5%; a space before % makes it a comment");
  }
  percent_line_ = percent_line_ == 0 ? origin().line : percent_line_;
}

bool NumberRows::has_decimal_comma(std::string word) const {
  std::ranges::replace(word, '.', ',');
  return line_.find(word) < line_.find_first_of("%#");
}

void NumberRows::report_skipped(const Notify& notify) const {
  if (notify && percent_line_ != 0) {
    notify(fmt::format("{}: line {}: the % after the rate starts a comment, and is not per cent",
                       origin().source, percent_line_));
  }
  if (notify && !title_lines_.empty()) {
    notify(fmt::format("{}: the text in line{} {} was skipped; the columns are taken to be {}",
                       origin().source, title_lines_.size() > 1 ? "s" : "",
                       joined(title_lines_, ", "), joined(columns_, ", ")));
  }
}

}  // namespace flitloom::detail
