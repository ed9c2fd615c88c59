// The cache holds a record of each module's cells and paths. Its name is the hash of all that the
// tools read, and of their versions.
#include <fmt/core.h>

#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/rtl/synthesis/detail/synthesis.hpp>
#include <sstream>

#include "synthesis/cell_counts.hpp"
#include "synthesis/scripts.hpp"
#include "tools/files.hpp"
#include "tools/process.hpp"
#include "tools/store.hpp"

namespace flitloom::detail {
namespace {

namespace fs = std::filesystem;

std::string version_of(const char* program, const char* option, const char* package) {
  const std::optional<ToolOutput> done = try_tool("/", {program, option});
  if (!done) {
    throw ModelError(
        fmt::format("costs need the program {}, which is not installed; on Debian, install {}",
                    program, package));
  }
  return done->text;
}

const std::string& tool_versions() {
  static const std::string versions =
      version_of("yosys", "-V", "yosys") + version_of("sta", "-version", "opensta");
  return versions;
}

bool has_slang() {
  static const bool found = try_tool("/", {"yosys", "-p", "help read_slang"})
                                .value_or(ToolOutput{false, ""})
                                .text.find("--top") != std::string::npos;
  return found;
}

/// The lines that tell of an error, or else the last ones.
std::string errors_in(const std::string& log) {
  constexpr std::size_t longest = 2000;
  std::string errors;
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line) && errors.size() < longest;) {
    errors += line.find("ERROR") != std::string::npos || line.starts_with("Error") ||
                      line.find(": error:") != std::string::npos
                  ? '\n' + line
                  : "";
  }
  return errors.empty() ? '\n' + log.substr(log.size() - std::min(log.size(), longest))
                        : errors.substr(0, longest);
}

Synthesised map_in(const fs::path& folder, const SynthesisJob& job, const CellLibrary& library) {
  const ToolOutput done = try_tool(folder, {"yosys", "-q", "-l", "yosys.log", mapping_script})
                              .value_or(ToolOutput{false, ""});
  if (!done.succeeded) {
    throw ModelError(fmt::format(
        "Yosys could not map the RTL to the cells of {}:{}{}", library.name, errors_in(done.text),
        job.is_users && !has_slang() && done.text.find(": ERROR") != std::string::npos
            ? "\nThis Yosys reads only a part of SystemVerilog. Put one with read_slang on the "
              "PATH, such as conda-forge's 0.69"
            : ""));
  }
  Synthesised mapped = count_cells(text_of(folder / netlist_file), job);
  for (const Synthesised::CellCounts& block : mapped.cells) {
    for (const auto& [type, count] : block) {
      if (!library.cells.contains(type)) {
        throw ModelError(type.find("LATCH") != std::string::npos
                             ? "the RTL has latches, and only flip-flops can be mapped and timed"
                             : fmt::format("the RTL needs a cell {}, which {} does not have", type,
                                           library.name));
      }
    }
  }
  return mapped;
}

// OpenSTA goes on after an error, and then still succeeds.
std::string time_in(const fs::path& folder) {
  const ToolOutput done =
      try_tool(folder, {"sta", "-no_splash", "-no_init", "-exit", timing_script})
          .value_or(ToolOutput{false, ""});
  write_text(folder / "sta.log", done.text);
  if (!done.succeeded || !done.text.ends_with("timed\n") ||
      ('\n' + done.text).find("\nError") != std::string::npos) {
    throw ModelError("OpenSTA could not time the netlist:" + errors_in(done.text));
  }
  return done.text;
}

std::string make_record(const fs::path& folder, const SynthesisJob& job, const CellLibrary& library,
                        const std::map<std::string, std::string>& files) {
  for (const auto& [name, text] : files) {
    write_text(folder / name, text);
  }
  const Synthesised mapped = map_in(folder, job, library);
  std::string record = fmt::format("queues\t{}\n", mapped.queues);
  for (std::size_t block = 0; block < mapped.cells.size(); ++block) {
    for (const auto& [type, count] : mapped.cells.at(block)) {
      record += fmt::format("cell\t{}\t{}\t{}\n", block, type, count);
    }
  }
  std::istringstream lines(time_in(folder));
  for (std::string line; std::getline(lines, line);) {
    record += line.starts_with(path_mark) ? line + '\n' : "";
    record += line.find("combinational loop") != std::string::npos ? "loops\n" : "";
  }
  return record + "end\n";
}

/// OpenSTA's "queue/count_q\[1\]$_DFF_P_/CLK" is the flip-flop "queue.count_q[1]".
std::string place_in_rtl(std::string pin) {
  pin.erase(std::min(pin.find("$_"), pin.size()));
  std::erase(pin, '\\');
  std::ranges::replace(pin, '/', '.');
  return pin;
}

/// Empty if the file is missing or cut short.
std::optional<Synthesised> read_record(const fs::path& path) {
  Synthesised found;
  std::error_code ignored;
  std::istringstream lines(fs::exists(path, ignored) ? text_of(path) : "");
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    const auto next = [&] {
      std::string word;
      std::getline(words, word, '\t');
      return word;
    };
    const std::string kind = next();
    std::size_t block = 0;
    std::string type;
    if (kind == "end") {
      return found;
    }
    if (kind == "loops") {
      found.has_loops = true;
    } else if (kind == "queues") {
      words >> found.queues;
    } else if (kind == "cell" && words >> block >> type && block < found.cells.size()) {
      words >> found.cells.at(block)[type];
    } else if (kind == path_mark) {
      TimedPath& path_found = found.paths.emplace_back();
      path_found.from = next();
      path_found.to = next();
      std::istringstream(next()) >> path_found.ns;
      path_found.start = place_in_rtl(next());
      path_found.end = place_in_rtl(next());
    }
  }
  return std::nullopt;
}

}  // namespace

void require_synthesis_tools() { tool_versions(); }

Synthesised synthesise(const SynthesisJob& job, const CellLibrary& library, const fs::path& folder,
                       const std::function<void()>& announce) {
  const std::map<std::string, std::string> files =
      files_of_flow(job, library, job.is_users && has_slang());
  std::uint64_t hash = hash_text(tool_versions() + joined(job.buffer_modules, " "), 0);
  for (const auto& [name, text] : files) {
    hash = hash_text(text, hash_text(name, hash));
  }
  const std::string name = fmt::format("{}-{:016x}", job.top, hash);
  const fs::path cache = cache_folder();
  const fs::path path = cache / (name + ".cost");
  const auto find = [&] {
    return folder.empty() || fs::exists(folder / name / "sta.log") ? read_record(path)
                                                                   : std::nullopt;
  };
  if (const auto found = find()) {
    return *found;
  }
  fs::create_directories(cache);
  const FileLock lock(cache / (name + ".lock"));
  if (const auto found = find()) {
    return *found;
  }
  announce();
  const TemporaryFolder scratch;
  const fs::path place = folder.empty() ? scratch.folder : folder / name;
  fs::create_directories(place);
  const std::string record = make_record(place, job, library, files);
  const TemporaryFolder draft(cache);
  write_text(draft.folder / "record", record);
  fs::rename(draft.folder / "record", path);
  return read_record(path).value_or(Synthesised());
}

}  // namespace flitloom::detail
