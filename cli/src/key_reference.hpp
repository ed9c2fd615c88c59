// A schema as help text and as the manual's table.
#pragma once

#include <flitloom/config/key.hpp>
#include <string>
#include <string_view>

namespace flitloom::cli {

std::string key_reference_text(const Schema& schema);
std::string key_reference_markdown(const Schema& schema);

/// The keys of the table of that name or, if there is none, those that have the word in their name
/// or help. Throws InputError if there are none.
Schema keys_for(const Schema& schema, const std::string& word);

/// The words of `text` in indented lines that fit a terminal of 80 columns.
std::string indented_paragraph(std::string_view text, std::size_t indent = 6);

/// A line for each.
std::string key_names(const Schema& schema);

}  // namespace flitloom::cli
