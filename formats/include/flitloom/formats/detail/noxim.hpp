// Reads Noxim's YAML configurations. docs/noxim.md says what becomes of each key.
#pragma once

#include <flitloom/formats/booksim.hpp>

namespace flitloom::detail {

/// As read_booksim.
std::vector<std::string> read_noxim(std::string_view text, std::span<const std::string> overrides,
                                    Settings& settings, UnknownKeys unknown);

}  // namespace flitloom::detail
