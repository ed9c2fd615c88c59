#include "verilator/tools.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <flitloom/kernel/errors.hpp>
#include <sstream>

#include "tools/process.hpp"

namespace flitloom::detail {
namespace {

/// Each of Verilator's messages starts with "%", and the compiler's have their kind after a colon.
std::string without_warnings(const std::string& log) {
  constexpr std::size_t longest_message = 6000;
  std::istringstream lines(log);
  std::string errors;
  bool in_error = false;
  for (std::string line; std::getline(lines, line) && errors.size() < longest_message;) {
    const auto says = [&](const char* word) { return line.find(word) != std::string::npos; };
    if (!line.starts_with(' ')) {
      in_error = line.starts_with("%Error") || says("error:") || says("undefined reference");
    }
    errors += in_error ? line + '\n' : "";
  }
  return errors.empty() ? log.substr(0, longest_message) : errors.substr(0, errors.size() - 1);
}

/// One that follows an ordinary error goes away with that.
bool starts_with_internal_error(const std::string& errors) {
  const std::string first = errors.substr(0, errors.find('\n'));
  return std::ranges::any_of(
      std::array{"Internal Error", "Verilator internal fault", "Verilator aborted"},
      [&](const char* words) { return first.find(words) != std::string::npos; });
}

}  // namespace

void refuse_missing_tool(const std::string& name) {
  throw ModelError(fmt::format(
      "this RTL must be built, but {} is not installed; on Debian, install verilator, make and g++",
      name));
}

std::string run_tool(const std::filesystem::path& folder, const std::vector<std::string>& words,
                     const std::string& failure) {
  const std::optional<ToolOutput> done = try_tool(folder, words);
  if (!done) {
    refuse_missing_tool(words[0]);
  }
  if (!done->succeeded) {
    const std::string errors = without_warnings(done->text);
    if (words[0] == "verilator" && starts_with_internal_error(errors)) {
      throw ModelError(fmt::format(
          "{} had an internal error, which is a fault of Verilator and need not be one of the RTL; "
          "try another version (5.006, 5.032 and 5.052 are known to work with Flitloom):\n{}",
          verilator_version().substr(0,
                                     verilator_version().find_first_of(" \n", sizeof "Verilator")),
          errors));
    }
    throw ModelError(fmt::format("{}:\n{}", failure, errors));
  }
  return done->text;
}

const std::string& verilator_version() {
  static const std::string version =
      try_tool("/", {"verilator", "--version"}).value_or(ToolOutput{false, ""}).text;
  return version;
}

}  // namespace flitloom::detail
