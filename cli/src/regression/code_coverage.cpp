// A line of Verilator's file is C 'NAME' COUNT. In the name, the byte 1 comes before each key, and
// the byte 2 before its value.
#include "regression/code_coverage.hpp"

#include <fmt/core.h>

#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <fstream>

namespace flitloom::cli {
namespace {

std::string value_in(const std::string& name, const std::string& key) {
  const std::size_t start = name.find('\1' + key + '\2');
  const std::size_t first = start + key.size() + 2;
  return start == std::string::npos ? "" : name.substr(first, name.find('\1', first) - first);
}

/// The same place in all copies of a module is one point.
struct SourcePoint {
  std::string kind;
  std::string file;
  std::uint64_t line;
  std::string column;
  std::string what;

  bool operator<(const SourcePoint& other) const {
    return std::tie(kind, file, line, column, what) <
           std::tie(other.kind, other.file, other.line, other.column, other.what);
  }
};

SourcePoint point_of(const std::string& name) {
  const std::string page = value_in(name, "page");  // Such as "v_line/module".
  const std::string kind = page.substr(std::min<std::size_t>(2, page.size()), page.find('/') - 2);
  return {kind == "user" ? "cover" : kind, value_in(name, "f"),
          detail::to_number<std::uint64_t>(value_in(name, "l")).value_or(0), value_in(name, "n"),
          value_in(name, "o")};
}

}  // namespace

void CodeCoverage::add(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    std::ifstream file(entry.path());
    for (std::string line; std::getline(file, line);) {
      if (const std::size_t end = line.rfind("' ");
          line.starts_with("C '") && end != std::string::npos) {
        counts_[line.substr(3, end - 3)] +=
            detail::to_number<std::uint64_t>(line.substr(end + 2)).value_or(0);
      }
    }
  }
}

void CodeCoverage::report(detail::Outcome& outcome, const std::filesystem::path& folder,
                          const std::vector<std::string>& functional_holes) const {
  std::string merged = "# SystemC::Coverage-3\n";
  std::map<SourcePoint, std::uint64_t> points;
  for (const auto& [name, count] : counts_) {
    merged += fmt::format("C '{}' {}\n", name, count);
    points[point_of(name)] += count;
  }
  std::string holes;
  for (const std::string& name : functional_holes) {
    holes += fmt::format("functional {}\n", name);
  }
  std::map<std::string, std::pair<std::uint64_t, std::uint64_t>> totals;
  for (const auto& [point, count] : points) {
    totals[point.kind].first += count > 0 ? 1 : 0;
    ++totals[point.kind].second;
    holes += count > 0
                 ? ""
                 : fmt::format("{} {}:{}: {}\n", point.kind, point.file, point.line, point.what);
  }
  std::vector<std::string> parts;
  for (const auto& [kind, total] : totals) {
    outcome.add(fmt::format("code_coverage.{}.hit", kind), total.first);
    outcome.add(fmt::format("code_coverage.{}.points", kind), total.second);
    parts.push_back(fmt::format("{} {} of {}", kind, total.first, total.second));
  }
  outcome.say("Code coverage", parts.empty() ? "no points" : detail::joined(parts, ", "));
  outcome.say("Holes", (folder / "holes.txt").string());
  outcome.files.push_back({folder / "coverage.dat", merged});
  outcome.files.push_back({folder / "holes.txt", holes});
}

}  // namespace flitloom::cli
