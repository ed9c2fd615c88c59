// All outside Flitloom on which a run of Verilator depends.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace flitloom::detail {

bool is_verilog(const std::filesystem::path& path);

/// The arguments in a file list, without its comments, and with its variables replaced.
std::vector<std::string> words_of_list(const std::filesystem::path& list);

/// Replaces $NAME, ${NAME} and $(NAME) from the environment, as Verilator does.
std::string with_variables(const std::string& text);

struct VerilatorInputs {
  /// The files that it read, and the folders in which a new file could take the place of one.
  std::set<std::filesystem::path> paths;
  /// What hash() was for that run. If a file changed during it, no later hash() matches.
  std::uint64_t built_hash = 0;

  /// From the record that Verilator has left in `scratch`, whose own files do not count.
  static VerilatorInputs of_run(const std::filesystem::path& scratch,
                                const std::filesystem::path& folder,
                                const std::vector<std::string>& arguments);

  /// Adds what the user's own C or C++ included, as the compiler has recorded it.
  void add_headers(const std::filesystem::path& scratch, const std::filesystem::path& folder);

  /// Of the files' contents, the folders' sources, and the variables in file lists.
  [[nodiscard]] std::uint64_t hash() const;
};

}  // namespace flitloom::detail
