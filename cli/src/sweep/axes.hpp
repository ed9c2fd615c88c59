// The keys that a sweep varies.
#pragma once

#include <vector>

#include "configuration.hpp"

namespace flitloom::cli {

inline constexpr std::size_t max_sweep_points = 100'000;

struct Axis {
  std::string key;
  std::vector<std::string> values;
};

/// The designs that come from one [sweep.design.NAME] table, or all if there is no such table.
struct Family {
  std::string name;
  std::vector<Axis> axes;
};

/// Each has the axes of the file's [sweep] table, its own, and then those of the overrides. A later
/// axis replaces an earlier one. All have the same loads and seeds. Throws InputError.
std::vector<Family> read_families(const ConfigurationRequest& request, const Context& context);

/// Every combination of the axes' values, the last axis changing first.
std::vector<std::vector<std::string>> combinations(const std::vector<Axis>& axes);

/// How many combinations there are.
double count_of(const std::vector<Axis>& axes);

/// Throws InputError if they are too many.
void check_sweep_size(double points);

/// Of "KEY=VALUE".
std::string key_of(const std::string& assignment);

/// Whether a value for one key takes the place of a value for the other.
bool replaces(const std::string& key, const std::string& other);

bool is_load(const std::string& key);
bool is_seed(const std::string& key);

}  // namespace flitloom::cli
