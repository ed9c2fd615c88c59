// flitloom search.
#pragma once

#include <cstdint>

#include "sweep/sweep_command.hpp"

namespace flitloom::cli {

/// As typed.
struct SearchRequest {
  SweepRequest sweep;
  std::vector<std::string> minimize;
  std::vector<std::string> maximize;
  std::vector<std::string> require;
  unsigned budget = 200;  ///< In full runs.
  std::uint64_t seed = 1;
};

/// Returns the exit status. Throws InputError for bad input.
int search_command(const SearchRequest& request, const Context& context);

}  // namespace flitloom::cli
