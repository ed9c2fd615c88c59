#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <flitloom/config/detail/plain_text.hpp>

namespace flitloom::detail {
namespace {

struct Substitute {
  std::string_view typed;
  std::string_view plain;

  [[nodiscard]] bool is_space() const { return plain.empty() || plain == " "; }
};

constexpr auto substitutes = std::to_array<Substitute>({
    {"\u00a0", " "}, {"\u2000", " "},  {"\u2001", " "},  {"\u2002", " "}, {"\u2003", " "},
    {"\u2004", " "}, {"\u2005", " "},  {"\u2006", " "},  {"\u2007", " "}, {"\u2008", " "},
    {"\u2009", " "}, {"\u200a", " "},  {"\u202f", " "},  {"\u205f", " "}, {"\u3000", " "},
    {"\u00ad", ""},  {"\u200b", ""},   {"\u2060", ""},   {"\ufeff", ""},  {"\u2018", "'"},
    {"\u2019", "'"}, {"\u201c", "\""}, {"\u201d", "\""}, {"\u2010", "-"}, {"\u2011", "-"},
    {"\u2212", "-"},
});

bool is_ascii(char letter) { return static_cast<unsigned char>(letter) < 0x80; }

template <class Matches>
const Substitute* substitute_that(Matches matches) {
  const auto* const found = std::ranges::find_if(substitutes, matches, &Substitute::typed);
  return found == substitutes.end() ? nullptr : found;
}

template <class Matches>
std::size_t space_bytes(char outermost, Matches matches) {
  if (is_ascii(outermost)) {
    return outermost == ' ' || outermost == '\t' ? 1 : 0;
  }
  const Substitute* found = substitute_that(matches);
  return found != nullptr && found->is_space() ? found->typed.size() : 0;
}

std::optional<std::string> converted(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    return std::nullopt;
  }
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t unwritten = text.size();
  iconv(converter, &from, &unread, &to, &unwritten);
  iconv_close(converter);
  text.resize(text.size() - unwritten);
  return unread == 0 ? std::optional(text) : std::nullopt;
}

}  // namespace

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  if (encoding != std::string_view("UTF-8")) {
    return converted(std::string(bytes), encoding);
  }
  if (std::ranges::all_of(bytes, is_ascii)) {
    return std::string(bytes);
  }
  // Names and numbers are ASCII, so a wrong guess of the code page can change only comments.
  for (const char* guess : {"UTF-8", "CP1252", "ISO-8859-1"}) {
    if (auto text = converted(std::string(bytes), guess)) {
      return text;
    }
  }
  return std::nullopt;
}

std::size_t leading_space_bytes(std::string_view text) {
  const auto matches = [&](std::string_view typed) { return text.starts_with(typed); };
  return text.empty() ? 0 : space_bytes(text.front(), matches);
}

std::size_t trailing_space_bytes(std::string_view text) {
  const auto matches = [&](std::string_view typed) { return text.ends_with(typed); };
  return text.empty() ? 0 : space_bytes(text.back(), matches);
}

std::string without_typography(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  for (char quote = 0; !text.empty();) {
    const char letter = text[0];
    const Substitute* found =
        quote != 0 || is_ascii(letter)
            ? nullptr
            : substitute_that([&](std::string_view typed) { return text.starts_with(typed); });
    if (letter == '\n' || letter == quote) {
      quote = 0;
    } else if (quote == 0 && (letter == '"' || letter == '\'')) {
      quote = letter;
    }
    plain += found != nullptr ? found->plain : text.substr(0, 1);
    text.remove_prefix(found != nullptr ? found->typed.size() : 1);
  }
  return plain;
}

}  // namespace flitloom::detail
