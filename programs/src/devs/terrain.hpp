// An elevation grid in ESRI's ASCII format.
#pragma once

#include <string>
#include <vector>

namespace flitloom::detail {

struct Terrain {
  std::uint32_t columns = 0;
  std::uint32_t rows = 0;
  double cell_m = 0;
  std::vector<double>
      heights_m{};  ///< From the north-west, row by row. NaN where there is no data.
};

/// Throws InputError.
Terrain read_terrain(const std::string& path);

}  // namespace flitloom::detail
