#include "described/wrapper.hpp"

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <sstream>

#include "described/interfaces.hpp"
#include "tools/process.hpp"
#include "verilator/inputs.hpp"
#include "verilator/tools.hpp"

namespace flitloom::detail {
namespace {

namespace fs = std::filesystem;

fs::path existing(const RtlSources& sources, const std::string& name, const char* key) {
  fs::path path = sources.folder / with_variables(name);
  if (std::error_code ignored; !fs::exists(path, ignored)) {
    throw DescriptionError(key, fmt::format("{} does not exist", path.string()));
  }
  return path;
}

/// Those that declare a package come first.
Texts files_matching(const RtlSources& sources, const std::string& pattern) {
  if (pattern.find_first_of("*?") == std::string::npos) {
    const fs::path path = existing(sources, pattern, "files");
    return {is_verilog(path) && !pattern.starts_with('-') && !pattern.starts_with('+')
                ? pattern
                : path.string()};
  }
  std::string escaped;
  for (const char letter : sources.folder.string()) {
    escaped += letter == '/' ? "/" : std::string{'\\', letter};
  }
  glob_t found{};
  // NOLINTNEXTLINE(concurrency-mt-unsafe): only the pattern "~" would make it unsafe.
  glob((fs::path(escaped) / with_variables(pattern)).c_str(), 0, nullptr, &found);
  Texts files(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  if (files.empty()) {
    throw DescriptionError(
        "files", fmt::format("no file in {} matches {}", sources.folder.string(), pattern));
  }
  std::stable_partition(files.begin(), files.end(), [](const std::string& file) {
    return text_of(file).find("endpackage") != std::string::npos;
  });
  return files;
}

/// Projects write the paths in a list from the list's own folder, or from their root.
const char* option_for_list(const RtlSources& sources, const fs::path& list) {
  std::error_code ignored;
  int votes = 0;
  for (const std::string& word : words_of_list(list)) {
    const std::string name = word.substr(word.starts_with("+incdir+") ? 8 : 0);
    votes += (fs::exists(list.parent_path() / name, ignored) ? 1 : 0) -
             (fs::exists(sources.folder / name, ignored) ? 1 : 0);
  }
  return votes > 0 ? "-F" : "-f";
}

VerilatorJob job_for(const RtlSources& sources, const std::string& verilog) {
  VerilatorJob job{
      .files = {{"flitloom_top.sv", verilog}},
      .own_sources = {"flitloom_top.sv"},
      .arguments = {"--top-module", wrapper_name, "--relative-includes", "-Wno-lint", "-Wno-style"},
      .folder = existing(sources, "", "folder")};
  Texts& words = job.arguments;
  for (const std::string& folder : sources.include_folders) {
    words.push_back("-I" + existing(sources, folder, "include_folders").string());
  }
  for (const std::string& folder : sources.library_folders) {
    words.insert(words.end(), {"-y", existing(sources, folder, "library_folders").string()});
  }
  for (const std::string& define : sources.defines) {
    const auto [name, value] = define.find('=') != std::string::npos
                                   ? sides_of(define, "defines")
                                   : std::pair(define, std::string());
    words.push_back(value.empty() ? "-D" + name : fmt::format("-D{}={}", name, value));
  }
  words.insert(words.end(), sources.arguments.begin(), sources.arguments.end());
  // The files go first, since they may hold what a list leaves to the project's own scripts.
  for (const std::string& pattern : sources.files) {
    std::ranges::copy(files_matching(sources, pattern), std::back_inserter(words));
  }
  for (const std::string& name : sources.file_lists) {
    const fs::path list = existing(sources, name, "file_lists");
    words.insert(words.end(), {option_for_list(sources, list), list.string()});
  }
  return job;
}

/// An assignment for each run of bits that lies within one word on the side of Flitloom.
std::string assignments(const std::string& target, std::span<const PinMap::Wire> wires) {
  using enum PinMap::Wire::Vector;
  std::string text;
  for (std::size_t first = 0, count = 0; first < wires.size(); first += count) {
    const PinMap::Wire& start = wires[first];
    const bool repeats = start.vector == none || start.vector == zero || start.vector == clock;
    for (count = 1; first + count < wires.size(); ++count) {
      const PinMap::Wire& next = wires[first + count];
      if (next.vector != start.vector || next.inverted != start.inverted || next.pin != start.pin ||
          (!repeats && next.bit != start.bit + count) ||
          (repeats || start.vector == pin ? first + count : next.bit) % bits_of_a_word == 0) {
        break;
      }
    }
    const std::string vector = start.vector == pin  ? fmt::format("pin_{}", start.pin)
                               : start.vector == in ? "held_in"
                                                    : "held_straps";
    text += fmt::format(
        "  assign {}[{} +: {}] = {}{};\n", target, first, count, start.inverted ? "~" : "",
        repeats ? fmt::format("{{{}{{{}}}}}", count, start.vector == clock ? "clock" : "1'b0")
                : fmt::format("{}[{} +: {}]", vector, start.bit, count));
  }
  return text;
}

// Without a modport, only the description tells which signals the module does not drive itself.
std::vector<bool> used_bits(const PinMap& map, std::size_t number) {
  using enum PinMap::Wire::Vector;
  std::vector<bool> used(map.pins[number].type->bits);
  for (std::size_t at = 0; at < map.drivers[number].size(); ++at) {
    used[at] = map.drivers[number][at].vector != none;
  }
  for (const PinMap::Wire& wire : map.outputs) {
    if (wire.vector == pin && wire.pin == number) {
      used[wire.bit] = true;
    }
  }
  return used;
}

/// The rest of a wrapper that has declared clock, held_in, held_straps and out.
std::string wrapper_body(const RtlSources& sources, const std::string& module, const PinMap& map) {
  std::string text;
  Texts connections = interface_connections(sources);
  std::string interfaces;
  for (std::size_t number = 0; number < map.pins.size(); ++number) {
    const Pin& pin = map.pins[number];
    text += fmt::format("  wire [{}:0] pin_{};\n", pin.type->bits - 1, number) +
            assignments(fmt::format("pin_{}", number), map.drivers[number]);
    if (pin.kind != Pin::Kind::plain) {
      interfaces += interface_assignments(pin, number, used_bits(map, number));
      continue;
    }
    text += pin.type->unpacked ? unpacked_twin(pin, number) : "";
    connections.push_back(
        fmt::format(".\\{} ({}_{})", pin.name, pin.type->unpacked ? "array" : "pin", number));
  }
  return fmt::format("{}{}  /*verilator tracing_on*/ {} rtl ({});\n{}endmodule\n", text,
                     assignments("out", map.outputs), module, joined(connections, ",\n      "),
                     interfaces);
}

// Verilator works through all logic behind a top module's inputs in every evaluation. Behind a
// register that is loaded on demand, it does so only when they have changed.
std::string wrapper_text(const RtlSources& sources, const std::string& module, const PinMap& map) {
  constexpr unsigned least_wide_bits = 96;
  return fmt::format(
             "module {0} (input wire clock, load, strap, input wire [{1}:0] in,\n"
             "    input wire [{2}:0] straps, output wire [{1}:0] out);\n"
             "  logic [{1}:0] held_in = '0;\n  logic [{2}:0] held_straps = '0;\n"
             "  always @(edge load) held_in <= in;\n  always @(edge strap) held_straps <= "
             "straps;\n",
             wrapper_name, map.outputs.size() - 1, std::max(map.strap_bits, least_wide_bits) - 1) +
         wrapper_body(sources, module, map);
}

/// A file without one is only included.
bool holds_design_unit(const std::string& text) {
  return std::ranges::any_of(
      std::array{"endmodule", "endinterface", "endpackage"},
      [&](const char* word) { return text.find(word) != std::string::npos; });
}

VerilatorJob netlist_job(const RtlSources& sources, const std::string& module) {
  return job_for(sources, fmt::format("module {};\n  {} rtl ({});\nendmodule\n", wrapper_name,
                                      module, joined(interface_connections(sources), ", ")));
}

}  // namespace

std::string unpacked_twin(const Pin& pin, std::size_t number) {
  std::vector<std::string> indices = {""};  // From the leftmost element on.
  std::string ranges;
  const PinType* type = pin.type.get();
  for (; type->unpacked; type = type->element.get()) {
    ranges += fmt::format("[{}:{}]", type->left, type->right);
    std::vector<std::string> longer;
    for (const std::string& start : indices) {
      for (std::int64_t step = 0; step <= std::abs(type->left - type->right); ++step) {
        longer.push_back(
            fmt::format("{}[{}]", start, type->left + (type->left < type->right ? step : -step)));
      }
    }
    indices = std::move(longer);
  }
  std::string text = fmt::format("  wire [{}:0] array_{} {};\n", type->bits - 1, number, ranges);
  for (std::uint32_t offset = pin.type->bits; const std::string& index : indices) {
    const std::string element = fmt::format("array_{}{}", number, index);
    const std::string bits =
        fmt::format("pin_{}[{} +: {}]", number, offset -= type->bits, type->bits);
    const bool is_input = pin.direction == Pin::Direction::input;
    text +=
        fmt::format("  assign {} = {};\n", is_input ? element : bits, is_input ? bits : element);
  }
  return text;
}

std::string module_with_parameters(const RtlSources& sources, const Facts& place) {
  std::string list;
  for (const std::string& parameter : sources.parameters) {
    const auto [name, value] = sides_of(parameter, "parameters");
    list += fmt::format("{}.{}({})", list.empty() ? "" : ", ", name, fill_braces(value, "", place));
  }
  std::string declarations;
  for (const std::string& declaration : sources.declarations) {
    declarations += fill_braces(declaration, "", place) + "\n  ";
  }
  return declarations + interface_instances(sources, place) +
         (list.empty() ? sources.top : fmt::format("{} #({})", sources.top, list));
}

VerilatorProduct read_netlist(const RtlSources& sources, const std::string& module) {
  try {
    return build_or_find(netlist_job(sources, module), {});
  } catch (const DescriptionError&) {
    throw;
  } catch (const ModelError& error) {
    const std::string_view text = error.what();
    if (const std::size_t at =
            std::min({text.find("interface is not found"), text.find("interface not connected"),
                      text.find("Interface port ")});
        at != std::string::npos) {
      const std::size_t line = text.rfind('\n', at) + 1;
      throw DescriptionError(
          "interfaces",
          fmt::format("list each port that is a SystemVerilog interface, as in \"link[5] = link_if "
                      "#(.WIDTH(32))\"; Verilator says:\n{}",
                      text.substr(line, text.find('\n', at) - line)));
    }
    if (text.find(interface_prefix) != std::string::npos) {
      throw DescriptionError("interfaces", error.what());
    }
    throw;
  }
}

std::string wrapper_for_synthesis(const RtlSources& sources, const std::string& module,
                                  const PinMap& map) {
  const std::size_t port_bits = std::size_t{map.layout.port_words()} * bits_of_a_word;
  const std::size_t ports = map.outputs.size() / port_bits;
  std::string pins;
  std::string wires;
  for (std::size_t first = 0; const char* name : {"back", "valid", "data"}) {
    const std::size_t bits = first < 2UL * bits_of_a_word ? bits_of_a_word : port_bits - first;
    pins += fmt::format(",\n    input wire [{1}:0] {0}_i, output wire [{1}:0] {0}_o", name,
                        ports * bits - 1);
    for (std::size_t port = 0; port < ports; ++port) {
      wires += fmt::format(
          "  assign held_in[{1} +: {3}] = {0}_i[{2} +: {3}];\n"
          "  assign {0}_o[{2} +: {3}] = out[{1} +: {3}];\n",
          name, port * port_bits + first, port * bits, bits);
    }
    first += bits;
  }
  return fmt::format(
      "module {} (input wire clk_i, input wire [{}:0] held_straps{});\n"
      "  wire clock = clk_i;\n  wire [{}:0] held_in, out;\n{}{}",
      wrapper_name, map.strap_bits - 1, pins, map.outputs.size() - 1, wires,
      wrapper_body(sources, module, map));
}

std::string preprocessed(const RtlSources& sources, const std::set<fs::path>& inputs) {
  const VerilatorJob job = job_for(sources, "");
  Texts words = {"verilator", "-E", "--pp-comments", "-Wno-fatal", "-DSYNTHESIS", "-UVERILATOR"};
  words.insert(words.end(), job.arguments.begin(), job.arguments.end());
  const auto run = [&] {
    const std::optional<ToolOutput> done = try_tool(job.folder, words, false);
    return done && done->succeeded
               ? done->text
               : run_tool(job.folder, words, "Verilator refused the RTL with SYNTHESIS defined");
  };
  // Files that were found by a module's name are not read unless they are named. If no other is,
  // Verilator still wants one.
  words.emplace_back("/dev/null");
  std::set<fs::path> named;
  std::istringstream lines(run());
  for (std::string line; std::getline(lines, line);) {
    if (const std::size_t first = line.find('"') + 1; line.starts_with("`line ")) {
      named.insert(fs::weakly_canonical(job.folder / line.substr(first, line.rfind('"') - first)));
    }
  }
  // The top goes first, since the others may use its macros.
  const auto first_found = std::ssize(words);
  for (const fs::path& path : inputs) {
    if (is_verilog(path) && named.insert(fs::weakly_canonical(path)).second &&
        holds_design_unit(text_of(path))) {
      words.insert(path.stem() == sources.top ? words.begin() + first_found : words.end(),
                   path.string());
    }
  }
  std::string text;
  lines = std::istringstream(run());
  for (std::string line; std::getline(lines, line);) {
    // Yosys takes no blank in a file's name, and with folders a moved design would seem new.
    if (const std::size_t first = line.find('"') + 1; line.starts_with("`line ")) {
      std::string name = fs::path(line.substr(first, line.rfind('"') - first)).filename().string();
      std::ranges::replace(name, ' ', '_');
      line = fmt::format("{}{}\" 0", line.substr(0, first), name);
    }
    text += line + '\n';
  }
  return text;
}

VerilatorJob shim_job(const RtlSources& sources, const std::string& wrapper, Probes probes) {
  VerilatorJob job =
      job_for(sources, "/*verilator coverage_off*/ /*verilator tracing_off*/\n" + wrapper);
  for (const EmbeddedFile& file : embedded_files()) {
    if (!is_verilog(file.name)) {
      job.files.emplace(file.name, file.text);
    }
  }
  const bool has_waves = probes == Probes::fst || probes == Probes::vcd;
  if (has_waves) {
    job.arguments.insert(job.arguments.end(),
                         {probes == Probes::fst ? "--trace-fst" : "--trace", "--trace-structs"});
  } else if (probes == Probes::coverage) {
    job.arguments.emplace_back("--coverage");
  }
  job.shim = "described.cpp";
  job.optimisation = has_waves ? "-O0" : probes == Probes::coverage ? "-O1" : "-O2";
  return job;
}

VerilatorJob library_job(const RtlSources& sources, const std::string& module, const PinMap& map,
                         Probes probes) {
  VerilatorJob job = shim_job(sources, wrapper_text(sources, module, map), probes);
  for (std::size_t pin = 0; pin < map.pins.size(); ++pin) {
    if (map.drivers[pin].size() == 1 &&
        map.drivers[pin][0].vector == PinMap::Wire::Vector::straps) {
      job.resets.insert({map.pins[pin].name, fmt::format("pin_{}", pin)});
    }
  }
  return job;
}

}  // namespace flitloom::detail
