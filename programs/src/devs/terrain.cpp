#include "devs/terrain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <map>
#include <sstream>

namespace flitloom::detail {
namespace {

constexpr double max_cells = 1 << 24;

/// A decimal comma is as good as a point, since the format has no other use for one.
double number_of(const InputStream& stream, std::string word) {
  std::ranges::replace(word, ',', '.');
  const double value =
      to_number<double>(std::string_view(word).substr(word.starts_with('+') ? 1 : 0))
          .value_or(HUGE_VAL);
  if (std::isinf(value)) {
    throw InputError(stream.origin(), "expected a number, not " + in_quotes(word));
  }
  return value;
}

Terrain terrain_of(const InputStream& stream, std::map<std::string, double>& header) {
  const double columns = header["ncols"];
  const double rows = header["nrows"];
  const double size = header["cellsize"];
  if (!(columns >= 1 && rows >= 1 && columns * rows <= max_cells && size >= 0.01 && size <= 1e6) ||
      columns != std::floor(columns) || rows != std::floor(rows)) {
    throw InputError(stream.origin(),
                     "the header needs whole ncols and nrows, for at most 2^24 cells, and a "
                     "cellsize of 0.01 to 10^6 metres");
  }
  return {static_cast<std::uint32_t>(columns), static_cast<std::uint32_t>(rows), size};
}

}  // namespace

Terrain read_terrain(const std::string& path) {
  static const std::vector<std::string> names = {"ncols",     "nrows",       "xllcorner",
                                                 "yllcorner", "xllcenter",   "yllcenter",
                                                 "cellsize",  "nodata_value"};
  InputStream stream(path);
  std::map<std::string, double> header = {{"nodata_value", -9999}};
  Terrain terrain;
  std::uint32_t rows = 0;
  while (const auto line = stream.line()) {
    std::istringstream text(*line);
    const std::vector<std::string> words{std::istream_iterator<std::string>(text), {}};
    if (words.empty()) {
      continue;
    }
    if (rows == 0 && words.size() == 2 && std::ranges::count(names, plain_name(words[0])) > 0) {
      header[plain_name(words[0])] = number_of(stream, words[1]);
      continue;
    }
    if (rows++ == 0) {
      terrain = terrain_of(stream, header);
    }
    if (words.size() != terrain.columns || rows > terrain.rows) {
      throw InputError(stream.origin(),
                       fmt::format("row {} has {} values, but the grid has {} rows of {}", rows,
                                   words.size(), terrain.rows, terrain.columns));
    }
    for (const std::string& word : words) {
      const double height = number_of(stream, word);
      terrain.heights_m.push_back(height == header["nodata_value"] ? NAN : height);
    }
  }
  if (rows == 0 || rows < terrain.rows) {
    throw InputError({path}, fmt::format("the grid ends after {} rows; its header says {}", rows,
                                         header["nrows"]));
  }
  if (std::ranges::all_of(terrain.heights_m, [](double height) { return std::isnan(height); })) {
    throw InputError({path}, "no cell of the grid has data");
  }
  return terrain;
}

}  // namespace flitloom::detail
