// Tells the formats of configurations apart, and reads one into Settings.
#pragma once

#include <cstdint>
#include <flitloom/formats/booksim.hpp>

namespace flitloom::detail {

enum class Format : std::uint8_t { toml, booksim, noxim, transim };

/// Throws InputError for a graph or an ASTRA-sim network, which users take for configurations.
Format format_of(const std::string& path, std::string_view text);

/// Who makes the packets: the run itself, any host, or one of those that BookSim was embedded in.
/// The last has defaults of its own.
enum class TrafficFrom : std::uint8_t { run, host, booksim_host };

std::vector<std::string> read_booksim(std::string_view text, std::span<const std::string> overrides,
                                      Settings& settings, UnknownKeys unknown, TrafficFrom from);

/// The text is that of the settings' source, in any format but Transim. Returns the notices, and
/// throws InputError.
std::vector<std::string> read_configuration_text(std::string_view text,
                                                 std::span<const std::string> overrides,
                                                 Settings& settings, UnknownKeys unknown,
                                                 TrafficFrom from = TrafficFrom::run);

/// What the settings have to tell the user once a model has been read from them.
std::vector<std::string> closing_notices(const Settings& settings);

}  // namespace flitloom::detail
