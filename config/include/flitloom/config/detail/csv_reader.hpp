// A table with named columns, as spreadsheets save it and as people type it.
#pragma once

#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/config/key.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::detail {

/// Throws InputError.
class CsvReader {
 public:
  struct Column {
    Names names;  ///< The first is the one for messages.
    bool required = true;
    bool takes_the_rest = false;  ///< If it is the last, it gets any cells beyond the header's.
    bool holds_text = false;      ///< Otherwise a required one holds numbers.
  };

  CsvReader(const std::string& path, std::vector<Column> columns);

  /// False if the first 100 lines hold none. `knows(line)` is true for a line above the header that
  /// the caller has a use for.
  bool find_header(const std::function<bool(const std::string&)>& knows);

  /// Goes to the next row that is neither blank nor a comment. False at the end.
  bool next();

  /// Empty if the file lacks that column.
  [[nodiscard]] std::string_view cell(std::size_t column) const;
  [[nodiscard]] bool has(std::size_t column) const { return places_[column] != absent; }

  /// The cell as a whole number.
  [[nodiscard]] std::uint64_t number(std::size_t column, std::uint64_t least,
                                     std::uint64_t most) const;

  /// What has been passed over so far, for the user.
  [[nodiscard]] Names notices() const;

  [[nodiscard]] Origin origin() const;
  [[noreturn]] void refuse(const std::string& why) const { throw InputError(origin(), why); }

 private:
  static constexpr std::size_t absent = ~std::size_t{0};

  bool read_header(const std::string& line, char separator, const std::string& below = {});
  std::optional<std::string> row();
  [[nodiscard]] bool looks_like_a_row(const Names& cells) const;

  InputStream stream_;
  std::vector<Column> columns_;
  std::vector<std::size_t> places_;  // Of each column among the cells.
  char separator_ = ',';
  Names header_;
  std::vector<bool> filled_;  // By place: whether any row has something there.
  Names cells_;
  std::vector<std::uint32_t> title_lines_;
  std::uint32_t commented_row_ = 0;        // The first line of a comment that looks like a row.
  std::optional<std::string> ahead_;       // A line that was read, and is the next row's.
  std::optional<std::uint32_t> row_line_;  // Where the row starts, once the header is behind.
};

/// A whole number as a spreadsheet may write it.
std::optional<std::uint64_t> to_whole_number(std::string_view text);

}  // namespace flitloom::detail
