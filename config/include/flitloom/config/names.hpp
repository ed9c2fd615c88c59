// Matching the names that users type.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace flitloom {

/// Letter case does not count, nor does the difference between '-' and '_'.
bool same_name(std::string_view left, std::string_view right);

/// The one spelling of all that count as the same.
std::string plain_name(std::string_view name);

/// A key's name in the pattern's spelling, if it matches. A part "*" of the pattern matches one of
/// up to 64 letters, digits and underscores.
std::optional<std::string> match_pattern(std::string_view typed, std::string_view pattern);

/// The valid name that `typed` stands for.
std::optional<std::string> match_name(std::string_view typed, std::span<const std::string> names);

/// The valid name with the fewest edits from `typed`, counting the part after a dot as a name too.
std::string nearest_name(std::string_view typed, std::span<const std::string> names);

/// Users' text for a message: in quotes, shortened, and without control characters.
std::string in_quotes(std::string_view text);

}  // namespace flitloom
