// The folder of a sweep, which several sweeps may share.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "relative_paths.hpp"

namespace flitloom::cli {

/// Makes it ready for points. Throws InputError if a sweep would harm what it holds.
void prepare_sweep_folder(const std::filesystem::path& folder);

struct SweepTables {
  std::string identity;  ///< The same for sweeps of the same points.
  std::string results_csv;
  std::string summary_csv;
  std::string front_csv;
  std::string report_html;
};

/// Those of another sweep are first renamed. Returns the names that they got.
std::vector<std::string> store_tables(const std::filesystem::path& folder,
                                      const SweepTables& tables,
                                      const RelativePaths& command_paths);

}  // namespace flitloom::cli
