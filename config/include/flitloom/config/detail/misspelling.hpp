// Tells a misspelt name from one that was meant to be different.
#pragma once

#include <string_view>

namespace flitloom::detail {

/// Whether `typed` differs from `name` only by a slip, or by shortening or lengthening its words.
bool is_misspelling(std::string_view typed, std::string_view name);

}  // namespace flitloom::detail
