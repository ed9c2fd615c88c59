#include "sweep/text_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace flitloom::cli {

std::string rounded(double value, int digits) {
  return value >= std::pow(10, digits - 1) && value < 1e15 ? fmt::format("{:.0f}", value)
                                                           : fmt::format("{:.{}g}", value, digits);
}

std::string counted(std::size_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows[0].size() - 1);
  for (const auto& cells : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column) {
      widths[column] = std::max(widths[column], cells[column].size());
    }
  }
  std::string text;
  for (const auto& cells : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column) {
      text += fmt::format("{:>{}}  ", cells[column], widths[column]);
    }
    text += cells.back() + '\n';
  }
  return text;
}

}  // namespace flitloom::cli
