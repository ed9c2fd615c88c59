// Reads BookSim 2's configuration files. docs/booksim.md says what becomes of each key.
#pragma once

#include <flitloom/config/settings.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace flitloom {

/// Whether a configuration is BookSim's and not TOML.
bool looks_like_booksim(std::string_view text);

/// Translates the text into settings that have a network's schema. An override with a dot in its
/// key is Flitloom's own, and any other is BookSim's. Returns notices for the user. Throws
/// InputError.
std::vector<std::string> read_booksim(std::string_view text, std::span<const std::string> overrides,
                                      Settings& settings);

/// What becomes of a key in a file that its simulator does not have. One that looks like a
/// misspelling is always refused.
enum class UnknownKeys : std::uint8_t { notice, refuse };

std::vector<std::string> read_booksim(std::string_view text, std::span<const std::string> overrides,
                                      Settings& settings, UnknownKeys unknown);

/// The manual's table of all of BookSim's keys.
std::string booksim_keys_markdown();

}  // namespace flitloom
