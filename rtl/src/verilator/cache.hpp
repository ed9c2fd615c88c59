// Builds with Verilator, and keeps what it has built for as long as nothing that it read changes.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace flitloom::detail {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

/// The RTL and the shims, which the build copies in so that no installation can lose them.
std::span<const EmbeddedFile> embedded_files();

struct VerilatorJob {
  /// They are written to a scratch folder, and are the last arguments if they are in `own_sources`.
  std::map<std::string, std::string> files{};
  std::vector<std::string> own_sources{};
  std::vector<std::string> arguments{};
  std::filesystem::path folder{};  ///< Where Verilator runs; by default the scratch folder.
  /// Among the files. Without one, the product is the netlist in XML or in JSON.
  std::string shim{};
  std::string compiler_flags{};
  const char* optimisation = "-O1";
  const char* compiler_failure = "the compiler failed";
  bool may_be_prebuilt = false;
  std::set<std::string> resets{};  ///< The pins whose falling edges are not those of a clock.
};

struct VerilatorProduct {
  std::filesystem::path path;
  std::set<std::filesystem::path> inputs{};  ///< Files and folders.
};

/// Calls `announce` before it builds. Throws ModelError, with the tool's errors if there are any.
VerilatorProduct build_or_find(const VerilatorJob& job, const std::function<void()>& announce);

/// The address of a library's symbol. The library stays loaded. Throws ModelError.
const void* load_symbol(const std::filesystem::path& library, const char* name);

}  // namespace flitloom::detail
