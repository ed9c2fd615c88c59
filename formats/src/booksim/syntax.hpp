// The "key = value;" statements of a BookSim configuration.
#pragma once

#include "foreign/assignments.hpp"

namespace flitloom::detail {

/// Throws InputError.
void parse_booksim(std::string_view text, const std::string& source, Assignments& assignments);

}  // namespace flitloom::detail
