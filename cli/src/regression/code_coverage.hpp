// Verilator's counts of lines, branches, toggles and cover properties, summed over runs.
#pragma once

#include <filesystem>
#include <flitloom/platforms/detail/outcome.hpp>
#include <map>

namespace flitloom::cli {

class CodeCoverage {
 public:
  /// Adds every file in the folder, if there is such a folder.
  void add(const std::filesystem::path& folder);

  /// Adds the totals, and the files coverage.dat and holes.txt in that folder.
  void report(detail::Outcome& outcome, const std::filesystem::path& folder,
              const std::vector<std::string>& functional_holes) const;

 private:
  std::map<std::string, std::uint64_t> counts_;  // By Verilator's name of a point.
};

}  // namespace flitloom::cli
