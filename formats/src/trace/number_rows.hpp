// Rows of numbers without a header, as Noxim's traffic files have them.
#pragma once

#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/config/key.hpp>
#include <flitloom/formats/detail/traces.hpp>

namespace flitloom::detail {

/// Spaces, tabs, commas, semicolons or bars separate the numbers. Throws InputError.
class NumberRows {
 public:
  /// `columns` names those that the rows have, in their order. A header must keep to that.
  NumberRows(const std::string& path, Names columns)
      : stream_(path), columns_(std::move(columns)) {}

  /// The words of the next row, with a point as the decimal mark; none at the end. It passes over
  /// blank lines, comments, and text above the first row.
  Names next();

  /// Whether the last row has a comma where `word` has a point.
  [[nodiscard]] bool has_decimal_comma(std::string word) const;

  /// Tells of that text, and of a comment that could be a percentage.
  void report_skipped(const Notify& notify) const;

  [[nodiscard]] const Origin& origin() const { return stream_.origin(); }
  [[noreturn]] void refuse(const std::string& why) const { throw InputError(origin(), why); }

 private:
  void check_header(const Names& words) const;
  void check_percent_sign(const Names& words);

  InputStream stream_;
  Names columns_;
  std::string line_;
  std::vector<std::uint32_t> title_lines_;
  std::uint32_t percent_line_ = 0;
  bool has_started_ = false;
};

}  // namespace flitloom::detail
