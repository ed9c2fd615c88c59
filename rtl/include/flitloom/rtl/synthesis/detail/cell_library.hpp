// A library of standard cells, in fixed units.
#pragma once

#include <algorithm>
#include <cctype>
#include <map>
#include <string>

namespace flitloom::detail {

/// Only such names of cells and modules may go into a tool's script.
inline bool is_identifier(const std::string& name) {
  return !name.empty() && std::ranges::all_of(name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  });
}

struct CellLibrary {
  struct Cell {
    double area_um2 = 0;
    double leakage_mw = 0;
    double toggle_pj = 0;  ///< If each of its pins but the clock changes once.
    double clock_pj = 0;   ///< For both edges of a clock.
    bool is_flip_flop = false;
  };

  std::string name;
  std::string liberty;  ///< The cells that may be used, in a form that every tool reads.
  double volts = 0;
  std::map<std::string, Cell> cells{};
  /// The smallest buffer. It stands for what drives a module's inputs.
  std::string buffer{};
  double buffer_input_pf = 0;

  /// On each output of a module.
  [[nodiscard]] double load_pf() const { return 4 * buffer_input_pf; }
};

}  // namespace flitloom::detail
