#include "key_reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

namespace flitloom::cli {
namespace {

/// The words of `text` in indented lines that fit a terminal of 80 columns.
std::string indented_paragraph(std::string_view text) {
  constexpr std::string_view indent = "      ";
  constexpr std::size_t width = 80 - indent.size();
  std::string lines;
  while (!text.empty()) {
    std::size_t end = text.size() <= width ? text.size() : text.rfind(' ', width);
    if (end == std::string_view::npos) {  // One word is longer than a line.
      end = std::min(text.find(' '), text.size());
    }
    lines.append(indent).append(text.substr(0, end)).append("\n");
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

}  // namespace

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
