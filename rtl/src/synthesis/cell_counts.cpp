#include "synthesis/cell_counts.hpp"

#include <algorithm>
#include <sstream>

namespace flitloom::detail {
namespace {

using Modules = std::map<std::string, Synthesised::CellCounts>;

// A module starts with "module NAME(", and an instance with a line "TYPE NAME (".
Modules modules_of(const std::string& netlist) {
  Modules modules;
  std::string current;
  std::istringstream lines(netlist);
  for (std::string line; std::getline(lines, line);) {
    const auto word_at = [&](std::size_t first) {
      first += line[first] == '\\' ? 1U : 0U;
      return line.substr(first, line.find_first_of(" (", first) - first);
    };
    if (line.starts_with("module ")) {
      modules[current = word_at(sizeof "module")];
    } else if (line.ends_with(" (") && line.starts_with("  ") && line[2] != ' ') {
      ++modules[current][word_at(2)];
    }
  }
  return modules;
}

/// With parameters, Yosys names a module "$paramod\NAME\P=1" or "$paramod$HASH\NAME", and slang
/// names it "NAME$INSTANCE".
bool is_among(const std::string& module, const std::vector<std::string>& names) {
  const std::size_t first = module.starts_with("$paramod") ? module.find('\\') + 1 : 0;
  return std::ranges::count(names,
                            module.substr(first, module.find_first_of("\\$", first) - first)) > 0;
}

void add_module(Synthesised& sum, const Modules& modules, const SynthesisJob& job,
                const std::string& module, std::uint64_t copies, Synthesised::Block block) {
  if (block == Synthesised::control && is_among(module, job.buffer_modules)) {
    block = Synthesised::buffers;
    sum.queues += copies;
  } else if (block == Synthesised::control && is_among(module, job.switch_modules)) {
    block = Synthesised::crossbar;
  }
  for (const auto& [type, count] : modules.at(module)) {
    if (modules.contains(type)) {
      add_module(sum, modules, job, type, copies * count, block);
    } else {
      sum.cells.at(block)[type] += copies * count;
    }
  }
}

}  // namespace

Synthesised count_cells(const std::string& netlist, const SynthesisJob& job) {
  Synthesised sum;
  add_module(sum, modules_of(netlist), job, job.top, 1, Synthesised::control);
  return sum;
}

}  // namespace flitloom::detail
