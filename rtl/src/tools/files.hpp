// The files and the environment that other programs are run with.
#pragma once

#include <filesystem>
#include <flitloom/rtl/detail/temporary_folder.hpp>
#include <string>

namespace flitloom::detail {

/// Empty if it is not set.
std::string environment(const std::string& name);

/// Throws ModelError.
std::string text_of(const std::filesystem::path& path);
/// Throws std::system_error.
void write_text(const std::filesystem::path& path, const std::string& text);

}  // namespace flitloom::detail
