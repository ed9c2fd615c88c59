#include <algorithm>
#include <flitloom/config/detail/csv.hpp>
#include <flitloom/config/detail/numbers.hpp>

namespace flitloom::detail {
namespace {

/// Most cells are numbers or plain names, which neither a reader nor a spreadsheet can mistake.
bool is_plain(std::string_view cell) {
  return std::ranges::all_of(cell, [](char letter) {
    return letter == '.' || (letter >= '0' && letter <= '9') || letter >= 'A';
  });
}

void append_guarded(std::string& row, const std::string& cell) {
  const bool formula =
      cell.find_first_of("=+-@\t\r") == cell.find_first_not_of(' ') && !to_number<double>(cell);
  const bool quoted = formula || cell.find_first_of(",;\"\n\r") != std::string::npos;
  row += quoted ? "\"" : "";
  row += formula ? "'" : "";
  for (const char letter : cell) {
    row.append(letter == '"' ? 2 : 1, letter);
  }
  row += quoted ? "\"" : "";
}

}  // namespace

std::string csv_row(const std::vector<std::string>& cells) {
  constexpr std::size_t usual_bytes = 80;
  std::string row;
  row.reserve(usual_bytes);
  for (const std::string& cell : cells) {
    if (&cell != cells.data()) {
      row += ',';
    }
    if (is_plain(cell)) {
      row += cell;
    } else {
      append_guarded(row, cell);
    }
  }
  row += '\n';
  return row;
}

}  // namespace flitloom::detail
