#include "sweep/folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <flitloom/config/input_error.hpp>
#include <fstream>

#include "output.hpp"
#include "sweep/design.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::array table_names = {"results.csv", "summary.csv", "report.html", "front.csv"};

Json read_marker(const fs::path& folder) {
  const fs::path path = folder / "sweep.json";
  Json found = Json::parse(std::ifstream(path), nullptr, false);
  if (!found.is_object() || found.value("format", Json()) != 1) {
    throw InputError({path.string()},
                     "this version does not know that folder's format; choose another --out");
  }
  return found;
}

std::vector<std::string> set_tables_aside(const fs::path& folder) {
  unsigned number = 1;
  const auto numbered = [&](const fs::path& name) {
    return fmt::format("{}.{}{}", name.stem().string(), number, name.extension().string());
  };
  while (std::ranges::any_of(
      table_names, [&](const char* name) { return fs::exists(folder / numbered(name)); })) {
    ++number;
  }
  std::vector<std::string> names;
  for (const char* name : table_names) {
    if (fs::exists(folder / name)) {
      fs::rename(folder / name, folder / names.emplace_back(numbered(name)));
    }
  }
  return names;
}

}  // namespace

void prepare_sweep_folder(const fs::path& folder) {
  if (folder.empty() || (fs::exists(folder) && !fs::is_directory(folder))) {
    throw InputError({Origin::command_line}, "--out must name a folder");
  }
  fs::create_directories(folder);
  with_lock_on(folder, [&] {
    if (fs::exists(folder / "sweep.json")) {
      read_marker(folder);
      return;
    }
    for (const char* name : table_names) {
      if (fs::exists(folder / name)) {
        throw InputError(
            {(folder / name).string()},
            "no sweep wrote this file, and one would replace it; choose another --out");
      }
    }
    write_file(folder / "sweep.json", "{\"format\": 1}\n");
  });
  for (const char* name : {"points", "checks", "trials"}) {
    fs::create_directories(folder / name);
  }
}

std::vector<std::string> store_tables(const fs::path& folder, const SweepTables& tables,
                                      const RelativePaths& command_paths) {
  std::vector<std::string> renamed;
  with_lock_on(folder, [&] {
    Json marker = read_marker(folder);
    if (marker["tables"] != tables.identity) {
      renamed = set_tables_aside(folder);
    }
    marker["tables"] = tables.identity;
    marker["commands_from"] =
        command_paths.folder().lexically_relative(RelativePaths(folder).folder()).string();
    write_file(folder / "sweep.json", marker.dump() + '\n');
    write_file(folder / table_names[0], tables.results_csv);
    write_file(folder / table_names[1], tables.summary_csv);
    write_file(folder / table_names[2], tables.report_html);
    write_file(folder / table_names[3], tables.front_csv);
  });
  return renamed;
}

}  // namespace flitloom::cli
