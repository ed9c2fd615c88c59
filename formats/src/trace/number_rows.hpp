// Rows of numbers without a header, as Noxim's traffic files have them.
#pragma once

#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/config/key.hpp>
#include <flitloom/formats/detail/traces.hpp>

namespace flitloom::detail {

/// Spaces, tabs, commas, semicolons or bars separate the numbers. Throws InputError.
class NumberRows {
 public:
  explicit NumberRows(const std::string& path) : stream_(path) {}

  /// The words of the next row, with a point as the decimal mark; none at the end. It passes over
  /// blank lines, comments, and text above the first row.
  Names next();

  /// Tells of that text. `columns` names those that the rows are taken to have.
  void report_titles(const Notify& notify, const char* columns) const;

  [[nodiscard]] const Origin& origin() const { return stream_.origin(); }
  [[noreturn]] void refuse(const std::string& why) const { throw InputError(origin(), why); }

 private:
  InputStream stream_;
  std::vector<std::uint32_t> title_lines_;
  bool has_started_ = false;
};

}  // namespace flitloom::detail
