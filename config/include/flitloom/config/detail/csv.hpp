// Rows of CSV that a spreadsheet opens without running anything.
#pragma once

#include <string>
#include <vector>

namespace flitloom::detail {

/// Text that would start a formula gets an apostrophe in front.
std::string csv_row(const std::vector<std::string>& cells);

}  // namespace flitloom::detail
