// Reads a configuration file of any format, with its overrides.
#pragma once

#include <flitloom/formats/detail/configuration_file.hpp>
#include <flitloom/platforms/detail/engine_choice.hpp>
#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/catalogue.hpp>
#include <optional>
#include <string>
#include <vector>

#include "relative_paths.hpp"

namespace flitloom::cli {

/// What every command is given.
struct Context {
  const Catalogue& catalogue;
  Ranks ranks;
  std::span<const char* const> arguments;
  std::function<void(const std::string&)> notify;

  /// Only one rank talks to the user.
  [[nodiscard]] bool speaks() const { return ranks.rank() == 0; }
};

/// As typed.
struct ConfigurationRequest {
  std::string file;
  std::vector<std::string> overrides;
  std::optional<std::string> engine;
  std::optional<std::string> threads;
  detail::Purpose purpose = detail::Purpose::run;
  bool wants_details = false;
  std::optional<std::string> text{};  ///< The file's, if it is not to be read again.
  unsigned default_threads = 0;       ///< If the user names none; 0 leaves it to the engine.
  bool strict = false;                ///< Every key of another simulator's file must be known.
  bool in_sweep = false;
  bool wants_costs = false;                 ///< The results also give area, clock rate and power.
  std::optional<std::string> rtl_folder{};  ///< Where `generate` writes the network.

  [[nodiscard]] std::string read_text() const;
};

struct Configuration {
  Settings settings;
  detail::Blueprint blueprint;
  detail::EngineChoice engine;
};

using detail::Format;
using detail::format_of;

/// These three are quick, and say nothing of a configuration that is wrong.
std::vector<std::string> input_files(const ConfigurationRequest& request, const Context& context);
bool has_load(const ConfigurationRequest& request, const Context& context);
bool has_own_rtl(const ConfigurationRequest& request, const Context& context);

/// An override as it would be typed in the folder of `paths`.
std::string stored_override(const std::string& assignment, const RelativePaths& paths,
                            const Schema& schema);

/// Tells the user of keys that have no effect. Throws InputError.
Configuration read_configuration(const ConfigurationRequest& request, const Context& context);

}  // namespace flitloom::cli
