// Refusing a model that would not fit the memory, before it is built.
#pragma once

#include <flitloom/config/settings.hpp>

namespace flitloom::detail {

/// The usable memory, to compare with a need of so many bytes. Finding it takes longer than setting
/// up a small model, for which it counts as endless.
double memory_beside(double bytes);

/// Refuses a model of that many bytes if it would not fit this machine.
void check_memory(const Settings& settings, std::string_view key, const std::string& what,
                  double bytes);

}  // namespace flitloom::detail
