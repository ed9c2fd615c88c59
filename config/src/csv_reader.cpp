#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/csv_reader.hpp>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/detail/plain_text.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

/// With a space as the separator, any run of spaces and tabs is one.
Names split_cells(std::string_view line, char separator) {
  Names cells(1);
  bool quoted = false;
  bool just_closed = false;  // Two quotes within quotes stand for one.
  for (const char letter : separator == ' ' ? trimmed(line) : line) {
    const bool doubled = std::exchange(just_closed, letter == '"' && quoted);
    if (letter == '"') {
      quoted = !quoted;
      cells.back() += doubled ? "\"" : "";
    } else if (quoted || (letter != separator && (separator != ' ' || letter != '\t'))) {
      cells.back() += letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) {
    cell = std::string(trimmed(cell));
  }
  return cells;
}

/// Whether the line ends within a cell that started with a quote.
bool ends_in_quotes(std::string_view line, char separator) {
  bool quoted = false;
  bool may_open = true;  // At a cell's start, or after the first of two quotes.
  for (const char letter : line) {
    const bool turns = letter == '"' && (quoted || may_open);
    quoted = quoted != turns;
    may_open = turns || letter == separator;
  }
  return quoted;
}

/// Or the rule below the header of a Markdown table. A spreadsheet's "#N/A" is none.
bool is_comment(std::string_view line) {
  line = trimmed(line.substr(line.starts_with('"') ? 1 : 0));
  const bool rule = line.find("---") != std::string_view::npos &&
                    line.find_first_not_of("-|: ") == std::string_view::npos;
  return rule || (line.starts_with('#') && (line.size() == 1 || line[1] < 'A' || line[1] > 'Z'));
}

/// "1 234 567", or the same with apostrophes. Commas and points would be ambiguous.
std::optional<std::uint64_t> grouped_number(std::string_view text) {
  std::string digits = without_typography(text);
  for (std::size_t end = digits.size();
       end > 4 && (digits[end - 4] == ' ' || digits[end - 4] == '\''); end -= 4) {
    digits.erase(end - 4, 1);
  }
  return to_number<std::uint64_t>(digits);
}

}  // namespace

// A spreadsheet may add ".0" or ",00", but ",000" could be thousands. It may also write an
// exponent, which from 10^11 on hides digits.
std::optional<std::uint64_t> to_whole_number(std::string_view text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  const std::string_view rest = text.substr(digits.size());
  if (rest.empty() || rest == ".0" || rest == ",0" || rest == ".00" || rest == ",00") {
    return to_number<std::uint64_t>(digits);
  }
  if (const double real = to_number<double>(text).value_or(-1);
      !digits.empty() && rest.find_first_of("eE") != std::string_view::npos && real >= 0 &&
      real < 1e11 && real == std::floor(real)) {
    return static_cast<std::uint64_t>(real);
  }
  return grouped_number(text);
}

CsvReader::CsvReader(const std::string& path, std::vector<Column> columns)
    : stream_(path), columns_(std::move(columns)), places_(columns_.size(), absent) {}

bool CsvReader::find_header(const std::function<bool(const std::string&)>& knows) {
  constexpr unsigned most_title_lines = 100;
  const auto reads_header = [&](const std::string& line) {
    return std::ranges::any_of(std::string_view(",;\t| "),
                               [&](char separator) { return read_header(line, separator); });
  };
  Names comments;
  std::string title;  // The line before, if it was one.
  for (auto line = stream_.line(); line && stream_.origin().line <= most_title_lines;
       line = stream_.line()) {
    if (knows && knows(*line)) {
      continue;
    }
    if (reads_header(*line)) {
      return true;
    }
    // NumPy writes the header as a comment, so that counts unless a plain one follows.
    if (line->starts_with('#')) {
      comments.push_back(line->substr(1));
    } else if (line->find_first_of("0123456789") == 0 &&
               std::ranges::any_of(comments, reads_header)) {
      ahead_ = line;
      return true;
    }
    if (line->find_first_of("0123456789") == 0 && !title.empty() &&
        read_header(std::exchange(title, {}), ' ', *line)) {
      title_lines_.pop_back();
      ahead_ = line;
      return true;
    }
    if (line->find_first_not_of(",;\t|\" ") != std::string::npos && !is_comment(*line) &&
        !same_name(line->substr(0, 4), "sep=")) {
      title = *line;
      title_lines_.push_back(stream_.origin().line);
    }
  }
  return false;
}

bool CsvReader::read_header(const std::string& line, char separator, const std::string& below) {
  header_ = split_cells(line, separator);
  std::ranges::fill(places_, absent);
  std::size_t known = 0;
  const Column* twice = nullptr;
  for (std::size_t place = 0; place < header_.size(); ++place) {
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (match_name(header_[place], columns_[column].names)) {
        ++known;
        twice = std::exchange(places_[column], place) != absent ? &columns_[column] : twice;
      }
    }
  }
  // A title may hold the same words. So with spaces between them there must be no others, or else
  // as many cells in the row below.
  bool whole = separator != ' ' || known == header_.size() ||
               (known > 0 && !below.empty() && split_cells(below, ' ').size() == header_.size());
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    whole = whole && (has(column) || !columns_[column].required);
  }
  if (whole && twice != nullptr) {
    refuse("there are two columns for " + twice->names[0]);
  }
  separator_ = separator;
  filled_.assign(header_.size(), false);
  return whole;
}

// A cell in quotes may hold line breaks. But a line that looks like a row is one, so that a stray
// quote loses none.
std::optional<std::string> CsvReader::row() {
  constexpr unsigned most_lines = 100;
  std::optional<std::string> text = ahead_ ? std::exchange(ahead_, {}) : stream_.line();
  row_line_ = stream_.origin().line;
  for (unsigned lines = 1; text && lines < most_lines && ends_in_quotes(*text, separator_);
       ++lines) {
    if (ahead_ = stream_.line(); !ahead_ || looks_like_a_row(split_cells(*ahead_, separator_))) {
      break;
    }
    text->append(" ").append(std::exchange(ahead_, {}).value_or(""));
  }
  return text;
}

bool CsvReader::looks_like_a_row(const Names& cells) const {
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    if (const std::size_t place = places_[column];
        columns_[column].required && !columns_[column].takes_the_rest &&
        !columns_[column].holds_text &&
        (place >= cells.size() || cells[place].find_first_of("0123456789") != 0)) {
      return false;
    }
  }
  return true;
}

bool CsvReader::next() {
  for (cells_.clear(); std::ranges::all_of(cells_, &std::string::empty);) {
    const auto line = row();
    if (!line) {
      return false;
    }
    const std::size_t end = line->find('"') == std::string::npos ? line->find(" # ") : line->size();
    cells_ = split_cells(line->substr(0, end), separator_);
    if (is_comment(*line)) {
      const bool like_a_row = cells_.size() == header_.size() && cells_[0].size() > 1 &&
                              cells_[0][0] == '#' && cells_[0][1] != ' ';
      commented_row_ = like_a_row && commented_row_ == 0 ? origin().line : commented_row_;
      cells_.clear();
    }
  }
  const std::size_t width = header_.size();
  for (std::size_t place = width; place < cells_.size(); ++place) {
    const auto last =
        static_cast<std::size_t>(std::ranges::find(places_, width - 1) - places_.begin());
    if (!cells_[place].empty() && (last == places_.size() || !columns_[last].takes_the_rest)) {
      refuse("this row has more cells than the header");
    }
    cells_[width - 1] += cells_[place].empty() ? "" : " " + cells_[place];
  }
  cells_.resize(width);
  for (std::size_t place = 0; place < width; ++place) {
    filled_[place] = filled_[place] || !cells_[place].empty();
  }
  return true;
}

std::string_view CsvReader::cell(std::size_t column) const {
  return has(column) ? std::string_view(cells_[places_[column]]) : std::string_view();
}

std::uint64_t CsvReader::number(std::size_t column, std::uint64_t least, std::uint64_t most) const {
  const auto value = to_whole_number(cell(column));
  if (!value || *value < least || *value > most) {
    refuse(fmt::format("{} must be a whole number from {} to {}, not {}", columns_[column].names[0],
                       least, most, in_quotes(cell(column))));
  }
  return *value;
}

Names CsvReader::notices() const {
  const std::string& path = stream_.origin().source;
  Names found;
  if (!title_lines_.empty()) {
    found.push_back(fmt::format("{}: line{} {} above the header {} skipped", path,
                                title_lines_.size() > 1 ? "s" : "", joined(title_lines_, ", "),
                                title_lines_.size() > 1 ? "were" : "was"));
  }
  if (commented_row_ > 0) {
    found.push_back(fmt::format("{}:{}: this row and any others that start with # were skipped",
                                path, commented_row_));
  }
  Names ignored;
  for (std::size_t place = 0; place < header_.size(); ++place) {
    if (std::ranges::count(places_, place) == 0 && (filled_[place] || !header_[place].empty())) {
      ignored.push_back(header_[place].empty() ? fmt::format("number {}", place + 1)
                                               : in_quotes(header_[place]));
    }
  }
  if (!ignored.empty()) {
    Names known;
    for (const Column& column : columns_) {
      known.push_back(column.names[0]);
    }
    found.push_back(fmt::format("{}: columns without effect: {}; the columns that are read are {}",
                                path, joined(ignored, ", "), joined(known, ", ")));
  }
  return found;
}

Origin CsvReader::origin() const {
  return {stream_.origin().source, row_line_.value_or(stream_.origin().line)};
}

}  // namespace flitloom::detail
