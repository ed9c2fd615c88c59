// Reads a user's text file, however an editor saved it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace flitloom {

inline constexpr std::size_t max_configuration_bytes = std::size_t{1} << 20U;

/// Returns UTF-8 with "\n" line ends and no byte-order mark. The file may be UTF-8, UTF-16 or
/// UTF-32; any other bytes are read as a Western code page. Outside straight quotes, typographic
/// spaces, quotes and minus signs become those of ASCII. Throws InputError.
std::string read_text_file(const std::filesystem::path& path,
                           std::size_t max_bytes = max_configuration_bytes);

}  // namespace flitloom
