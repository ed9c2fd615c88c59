// What a library's cells cost. Their delays are left to the tools.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/liberty.hpp>

#include "liberty/syntax.hpp"

namespace flitloom::detail {
namespace {

using Statement = LibertyStatement;

std::string liberty_text(const std::string& path) {
  InputStream file(path);
  std::string text;
  while (const std::optional<std::string> line = file.line()) {
    text.append(*line) += '\n';
  }
  if (file.damaged()) {
    throw InputError(file.origin(), "the compressed file is cut off or damaged");
  }
  return text;
}

class CellReader {
 public:
  CellReader(const Statement& top, const std::string& path)
      : top_(top), path_(path), library_{std::string(top.value()), ""} {
    if (const Statement* const other = top.find("include_file")) {
      refuse(*other, "put the text of that file in its place, since only one file is read");
    }
    unit_v_ = unit("voltage_unit", 'v', 1);
    unit_pf_ = 1e12 * unit("capacitive_load_unit", 'f', 1e-12);
    unit_mw_ = 1e3 * unit("leakage_power_unit", 'w', 0);
    library_.volts = unit_v_ * number_of(top, "nom_voltage", 0);
    for (const Statement& group : top.inner) {
      if (group.name == "operating_conditions" &&
          (library_.volts == 0 || group.value() == top.value_of("default_operating_conditions"))) {
        library_.volts = unit_v_ * number_of(group, "voltage", library_.volts / unit_v_);
      }
    }
  }

  CellLibrary read() && {
    for (const Statement& cell : top_.inner) {
      if (cell.name == "cell") {
        add_cell(cell);
      }
    }
    const bool stores = std::ranges::any_of(
        library_.cells, [](const auto& cell) { return cell.second.is_flip_flop; });
    for (const auto& [has, what] :
         {std::pair(!library_.cells.empty(), "cell"), std::pair(stores, "flip-flop"),
          std::pair(!library_.buffer.empty(), "buffer with an area and tables of delays"),
          std::pair(has_inverter_, "inverter with tables of delays"),
          std::pair(library_.volts > 0, "nom_voltage")}) {
      if (!has) {
        refuse(top_, fmt::format("the library has no {}, and costs need one", what));
      }
    }
    top_.write(library_.liberty);
    return std::move(library_);
  }

 private:
  [[noreturn]] void refuse(const Statement& statement, const std::string& why) const {
    throw InputError({path_, statement.line}, why);
  }

  [[nodiscard]] double number(const Statement& statement, std::string_view text) const {
    const auto found = to_number<double>(text.substr(text.starts_with('+') ? 1 : 0));
    if (!found || !std::isfinite(*found)) {
      refuse(statement,
             fmt::format("{} must be a number, not {}", statement.name, in_quotes(text)));
    }
    return *found;
  }

  [[nodiscard]] double number_of(const Statement& group, const char* name, double fallback) const {
    const Statement* const found = group.find(name);
    if (found == nullptr) {
      return fallback;
    }
    const double value = number(*found, found->value());
    if (value < 0 && found->name == "area") {
      refuse(*found, "an area cannot be negative");
    }
    return value;
  }

  /// Such as "10mV" or (1, pf), in volts, farads or watts.
  [[nodiscard]] double unit(const char* name, char base, double fallback) const {
    const Statement* const found = top_.find(name);
    if (found == nullptr) {
      return fallback;
    }
    std::string text = fmt::format("{}{}", found->value(0), found->value(1));
    std::erase(text, ' ');
    std::ranges::transform(text, text.begin(), [](unsigned char letter) {
      return static_cast<char>(std::tolower(letter));
    });
    const std::size_t letters = std::min(text.find_first_not_of("0123456789."), text.size());
    double scale = to_number<double>(text.substr(0, letters)).value_or(0);
    for (const char* prefix : {"", "m", "u", "n", "p", "f"}) {
      if (scale > 0 && text.substr(letters) == fmt::format("{}{}", prefix, base)) {
        return scale;
      }
      scale /= 1000;
    }
    refuse(*found, fmt::format("{} is no {}", in_quotes(text), name));
  }

  /// For one edge of a pin, inside its cell: the mean over its tables, at their sharpest edge and
  /// lightest load. The load itself counts with the pins that it is made of.
  [[nodiscard]] double inner_pj(const Statement& pin) const {
    double sum = 0;
    double tables = 0;
    for (const Statement& power : pin.inner) {
      if (power.name != "internal_power") {
        continue;
      }
      for (const Statement& table : power.inner) {
        if (const Statement* const values = table.find("values")) {
          std::string_view row = values->value();
          row.remove_prefix(std::min(row.find_first_not_of(" \t\\\n"), row.size()));
          sum += number(*values, row.substr(0, row.find_first_of(", \t\\\n")));
          ++tables;
        }
      }
    }
    return std::max(sum, 0.0) / std::max(tables, 1.0) * unit_pf_ * unit_v_ * unit_v_;
  }

  [[nodiscard]] double leakage_mw(const Statement& cell) const {
    double sum = 0;
    double states = 0;
    for (const Statement& state : cell.inner) {
      if (const double value = state.name == "leakage_power" ? number_of(state, "value", 0) : 0;
          value > 0) {
        sum += value;
        ++states;
      }
    }
    return unit_mw_ *
           number_of(cell, "cell_leakage_power",
                     states > 0 ? sum / states : number_of(top_, "default_cell_leakage_power", 0));
  }

  void add_cell(const Statement& group) {
    const std::string name(group.value());
    if (!is_identifier(name)) {
      refuse(group, fmt::format("a cell's name takes letters, digits and '_', unlike {}",
                                in_quotes(name)));
    }
    const Statement* const state = group.find("ff");
    CellLibrary::Cell& cell = library_.cells[name] = {.area_um2 = number_of(group, "area", 0),
                                                      .leakage_mw = leakage_mw(group),
                                                      .is_flip_flop = state != nullptr};
    std::string clock = plain_function(state != nullptr ? state->value_of("clocked_on") : "");
    std::erase_if(clock, [](char letter) { return letter == '!' || letter == '\''; });
    std::vector<const Statement*> inputs;
    std::vector<const Statement*> outputs;
    double input_pf = 0;
    for (const Statement& pin : group.inner) {
      if (pin.name != "pin") {
        continue;
      }
      const bool is_input = pin.value_of("direction") == "input";
      (is_input ? inputs : outputs).push_back(&pin);
      const double pf = is_input ? unit_pf_ * number_of(pin, "capacitance", 0) : 0;
      const double edge_pj = inner_pj(pin) + pf * library_.volts * library_.volts / 2;
      input_pf += pf;
      // A flip-flop's pins for set and reset do not change.
      if (state != nullptr && is_input && clock == pin.value()) {
        cell.clock_pj += 2 * edge_pj;
      } else if (state == nullptr || !is_input ||
                 state->value_of("next_state").find(pin.value()) != std::string::npos) {
        cell.toggle_pj += edge_pj;
      }
    }
    const Statement* const timing = outputs.size() == 1 ? outputs[0]->find("timing") : nullptr;
    if (inputs.size() != 1 || timing == nullptr || timing->find("cell_rise") == nullptr) {
      return;
    }
    const std::string function = plain_function(outputs[0]->value_of("function"));
    const std::string input(inputs[0]->value());
    has_inverter_ = has_inverter_ || function == '!' + input || function == input + '\'';
    if (function == input && cell.area_um2 > 0 &&
        (library_.buffer.empty() || cell.area_um2 < library_.cells[library_.buffer].area_um2)) {
      library_.buffer = name;
      library_.buffer_input_pf = input_pf;
    }
  }

  static std::string plain_function(std::string_view text) {
    std::string plain(text);
    std::erase_if(plain,
                  [](char letter) { return letter == '(' || letter == ')' || letter == ' '; });
    return plain;
  }

  const Statement& top_;
  const std::string& path_;
  CellLibrary library_;
  double unit_v_;
  double unit_pf_;
  double unit_mw_;
  bool has_inverter_ = false;
};

}  // namespace

CellLibrary read_liberty(const std::string& path) {
  const std::string text = liberty_text(path);
  LibertyStatement top = parse_liberty(text, path);
  std::erase_if(top.inner, [](const Statement& cell) {
    return cell.name == "cell" && cell.value_of("dont_use") == "true";
  });
  return CellReader(top, path).read();
}

}  // namespace flitloom::detail
