// Turns text as people save and paste it into the plain UTF-8 that the readers expect.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace flitloom::detail {

/// `encoding` is iconv's name. Bytes that should be UTF-8 and are not are taken for a Western code
/// page. Empty if they are not text in another encoding.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding);

/// The bytes of the space, visible or not, that the text starts with; 0 if it starts with none.
std::size_t leading_space_bytes(std::string_view text);
std::size_t trailing_space_bytes(std::string_view text);

/// Replaces the spaces, quotes and minus signs of web pages and word processors with those of
/// ASCII. What stands in straight quotes stays as it is, because it may name a file.
std::string without_typography(std::string_view text);

}  // namespace flitloom::detail
