// The arguments of flitloom run, as typed.
#pragma once

#include <optional>
#include <string>

#include "configuration.hpp"

namespace flitloom::cli {

struct RunRequest {
  ConfigurationRequest configuration;
  std::optional<std::string> output;
  std::optional<std::string> report;
  bool json = false;
  bool what_if = false;

  // Any of the first three makes verify a regression run.
  std::optional<unsigned> seeds{};
  std::optional<std::string> junit{};
  std::optional<std::string> coverage{};
  unsigned jobs = 0;
};

}  // namespace flitloom::cli
