// A command that was pasted from a web page.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace flitloom::cli {

/// The shell does not split words at a no-break space, so this does. It leaves those that are
/// within a file's name or a value.
std::vector<std::string> split_pasted_words(std::span<const char* const> arguments);

}  // namespace flitloom::cli
