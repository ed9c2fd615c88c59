// A mistake in what the user gave.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace flitloom {

/// Where a setting came from.
struct Origin {
  static constexpr const char* command_line = "command line";

  std::string source;      ///< A file's path, or `command_line`.
  std::uint32_t line = 0;  ///< 0 where there is none.
  std::string spelling{};  ///< The user's name for the key, if it was translated.
};

class InputError : public std::runtime_error {
 public:
  InputError(const Origin& origin, const std::string& message);
};

}  // namespace flitloom
