// Writing to the standard streams and to files. A failed write throws std::system_error.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

namespace flitloom::cli {

/// To standard output.
void print(std::string_view text);

/// A line for the user on standard error. This one never throws.
void tell(std::string_view message);

/// A command as a POSIX shell takes it.
std::string shell_command(const std::vector<std::string>& words);

/// A device, a pipe, or a standard stream: it is written to, and not replaced.
bool is_stream(const std::filesystem::path& path);

/// Throws now if write_file could not create the file, so that no run is wasted.
void check_writable(const std::filesystem::path& path);

/// Hands a text to its argument, piece by piece.
using Pieces = std::function<void(const std::function<void(std::string_view)>&)>;

/// Afterwards the file holds either all of the text and the rest, or what it held before.
void write_file(const std::filesystem::path& path, std::string_view text, const Pieces& rest = {});

/// Waits until no other process works on that folder through this function.
void with_lock_on(const std::filesystem::path& folder, const std::function<void()>& work);

}  // namespace flitloom::cli
