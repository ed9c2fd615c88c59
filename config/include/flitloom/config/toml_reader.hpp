// Reads a TOML configuration into settings.
#pragma once

#include <flitloom/config/settings.hpp>
#include <string>
#include <string_view>

namespace flitloom {

/// Throws InputError. `source` names the text in messages.
void read_toml(std::string_view text, const std::string& source, Settings& settings);

struct SweepEntry {
  std::string key;
  Names values;  ///< As they would be typed.
  std::uint32_t line;
};

/// The [sweep] table, which read_toml passes over.
std::vector<SweepEntry> read_sweep_table(std::string_view text, const std::string& source);

}  // namespace flitloom
