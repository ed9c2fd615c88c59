// The "key = value;" statements of a BookSim configuration.
#pragma once

#include "foreign/assignments.hpp"

namespace flitloom::detail {

/// Throws InputError.
/// Whether it is in the form of ONNXim's fork: a line for each key, under the heading [config].
bool has_config_section(std::string_view text);

void parse_booksim(std::string_view text, const std::string& source, Assignments& assignments);

}  // namespace flitloom::detail
