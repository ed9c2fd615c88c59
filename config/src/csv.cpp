#include <flitloom/config/detail/csv.hpp>
#include <flitloom/config/detail/numbers.hpp>

namespace flitloom::detail {

std::string csv_row(const std::vector<std::string>& cells) {
  std::string row;
  for (const std::string& cell : cells) {
    const bool formula = cell.find_first_of("=+-@\t\r") == cell.find_first_not_of(' ') &&
                         !cell.empty() && !to_number<double>(cell);
    const bool quoted = formula || cell.find_first_of(",;\"\n\r") != std::string::npos;
    row +=
        std::string(&cell == cells.data() ? "" : ",") + (quoted ? "\"" : "") + (formula ? "'" : "");
    for (const char letter : cell) {
      row.append(letter == '"' ? 2 : 1, letter);
    }
    row += quoted ? "\"" : "";
  }
  return row + '\n';
}

}  // namespace flitloom::detail
