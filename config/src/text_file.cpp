#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <flitloom/config/detail/plain_text.hpp>
#include <flitloom/config/input_error.hpp>
#include <flitloom/config/text_file.hpp>
#include <memory>
#include <optional>
#include <string_view>
#include <system_error>

namespace flitloom {
namespace {

using namespace std::string_view_literals;

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto unreadable = [&] {
    return InputError({path.string()}, "cannot read: " + std::generic_category().message(errno));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) {
    throw unreadable();
  }
  std::string bytes;
  std::array<char, 4096> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > max_bytes) {
      throw InputError({path.string()},
                       fmt::format("the file is past the limit of {} KiB", max_bytes / 1024));
    }
  }
  if (std::ferror(file.get()) != 0) {
    throw unreadable();
  }
  return bytes;
}

/// By the byte-order mark or, without one, by the zero byte of a first character that is ASCII.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) {
    return "UTF-32";
  }
  if (bytes.size() > 3 && (bytes.starts_with("\0\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv)) {
    return bytes[0] == 0 ? "UTF-32BE" : "UTF-32LE";
  }
  if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0)) {
    return "UTF-16LE";
  }
  if (bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0)) {
    return "UTF-16BE";
  }
  return "UTF-8";
}

std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r') {
      plain += text[at];
    } else if (!text.substr(at).starts_with("\r\n")) {
      plain += '\n';
    }
  }
  return plain;
}

}  // namespace

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  const std::string bytes = read_bytes(path, max_bytes);
  const std::optional<std::string> text = detail::to_utf8(bytes, encoding_of(bytes));
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError({path.string()}, "this is not a text file; save it as UTF-8");
  }
  return detail::without_typography(with_plain_line_ends(*text));
}

}  // namespace flitloom
