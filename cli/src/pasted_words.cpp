#include "pasted_words.hpp"

#include <filesystem>
#include <flitloom/config/detail/plain_text.hpp>
#include <flitloom/config/values.hpp>

namespace flitloom::cli {
namespace {

bool names_a_file(std::string_view word) {
  std::error_code ignored;
  return std::filesystem::exists(word, ignored) ||
         std::filesystem::exists(word.substr(word.find('=') + 1), ignored);
}

/// Where the first space that is not ASCII starts, from `start` on.
std::size_t next_wide_space(std::string_view text, std::size_t start) {
  while (start < text.size() && detail::leading_space_bytes(text.substr(start)) < 2) {
    ++start;
  }
  return start;
}

}  // namespace

std::vector<std::string> split_pasted_words(std::span<const char* const> arguments) {
  std::vector<std::string> words = {arguments[0]};
  for (std::string_view rest : arguments.subspan(1)) {
    if (next_wide_space(rest, 0) == rest.size()) {
      words.emplace_back(rest);
      continue;
    }
    rest = names_a_file(rest) ? rest : detail::trimmed(rest);
    for (std::size_t gap = next_wide_space(rest, 0); gap < rest.size() && !names_a_file(rest);) {
      const std::string_view word = rest.substr(0, gap);
      const std::string_view after = detail::trimmed(rest.substr(gap));
      const std::string_view next = after.substr(0, next_wide_space(after, 0));
      const bool is_option = word.starts_with("--") && word.find('=') == std::string_view::npos;
      if (words.size() == 1 || is_option || next.starts_with("--") ||
          (next.find('=') != std::string_view::npos && next[0] != '=')) {
        words.emplace_back(word);
        rest = after;
        gap = 0;
      }
      gap = next_wide_space(rest, gap + 1);
    }
    if (!rest.empty()) {
      words.emplace_back(rest);
    }
  }
  return words;
}

}  // namespace flitloom::cli
