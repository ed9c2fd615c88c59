// What a report says before anything else.
#pragma once

#include "sweep/design.hpp"

namespace flitloom::cli {

/// Two sentences: what is best or what happened, and what limits it.
std::string verdict(const std::vector<Design>& designs);

}  // namespace flitloom::cli
