// Numbers and tables as a sweep or a search prints them.
#pragma once

#include <string>
#include <vector>

namespace flitloom::cli {

/// To so many digits, but without an exponent for a large value.
std::string rounded(double value, int digits);

/// Such as "1 run" or "2 runs".
std::string counted(std::size_t count, const char* noun);

/// A line for each row. All columns but the last are aligned to the right.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

}  // namespace flitloom::cli
