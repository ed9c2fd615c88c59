#include "key_reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/input_error.hpp>
#include <flitloom/config/names.hpp>
#include <string_view>

namespace flitloom::cli {

std::string indented_paragraph(std::string_view text, std::size_t indent) {
  const std::size_t width = 80 - indent;
  std::string lines;
  while (!text.empty()) {
    std::size_t end = text.size() <= width ? text.size() : text.rfind(' ', width);
    if (end == std::string_view::npos) {  // One word is longer than a line.
      end = std::min(text.find(' '), text.size());
    }
    lines.append(indent, ' ').append(text.substr(0, end)).append("\n");
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

Schema keys_for(const Schema& schema, const std::string& word) {
  const std::string wanted = plain_name(word);
  const auto has_word = [&](const std::string& text) {
    return plain_name(text).find(wanted) != std::string::npos;
  };
  Schema found;
  std::ranges::copy_if(schema, std::back_inserter(found), [&](const Key& key) {
    return same_name(word, key.name) ||
           plain_name(key.name).starts_with(wanted.ends_with('.') ? wanted : wanted + ".");
  });
  if (found.empty()) {
    std::ranges::copy_if(schema, std::back_inserter(found), [&](const Key& key) {
      return has_word(key.name) || has_word(key.help) || std::ranges::any_of(key.choices, has_word);
    });
  }
  if (found.empty()) {
    Names names;
    for (const Key& key : schema) {
      names.insert(names.end(), {key.name.substr(0, key.name.find('.')), key.name});
    }
    throw InputError({Origin::command_line},
                     fmt::format("no key matches {}; did you mean '{}'?", in_quotes(word),
                                 nearest_name(word, names)));
  }
  return found;
}

std::string key_names(const Schema& schema) {
  std::string text;
  for (const Key& key : schema) {
    text += key.name + "\n";
  }
  return text;
}

std::string key_reference_text(const Schema& schema) {
  std::string text;
  for (const Key& key : schema) {
    text += fmt::format(
        "  {}{}\n{}{}", key.name, key.fallback ? " = " + to_toml(*key.fallback) : "",
        indented_paragraph(key.help), indented_paragraph("Takes " + key.allowed() + "."));
  }
  return text;
}

std::string key_reference_markdown(const Schema& schema) {
  std::string text = "| key | default | takes | meaning |\n| --- | --- | --- | --- |\n";
  for (const Key& key : schema) {
    text += fmt::format("| `{}` | {} | {} | {} |\n", key.name,
                        key.fallback ? "`" + to_toml(*key.fallback) + "`" : "none", key.allowed(),
                        key.help);
  }
  return text;
}

}  // namespace flitloom::cli
