// Turns what a user wrote into a value that a key allows. Mistakes throw InputError.
#pragma once

#include <flitloom/config/input_error.hpp>
#include <flitloom/config/key.hpp>
#include <string_view>

namespace flitloom::detail {

/// The value in the key's own type and spelling.
Value checked_value(const Key& key, const Value& value, const Origin& origin);

/// Reads untyped text, as on a command line, and checks it.
Value parsed_value(const Key& key, std::string_view text, const Origin& origin);

[[noreturn]] void refuse_value(const Key& key, const std::string& found, const Origin& origin);

/// The two sides of "KEY=VALUE" on the command line.
std::pair<std::string_view, std::string_view> split_assignment(std::string_view assignment);

std::string_view trimmed(std::string_view text);
std::string unquoted(std::string_view text);

/// Whether a value is nothing, or only spaces, with or without quotes around it.
bool is_blank(std::string_view text);

}  // namespace flitloom::detail
