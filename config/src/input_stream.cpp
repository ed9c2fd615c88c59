#include <algorithm>
#include <array>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <filesystem>
#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/config/detail/plain_text.hpp>
#include <fstream>
#include <utility>

namespace flitloom::detail {
namespace {

// Damage loses the block in which it lies, so a message names a place at most this far before it.
constexpr std::streamsize block_bytes = 1U << 12U;
constexpr std::size_t longest_line = 1U << 20U;

}  // namespace

struct InputStream::Source {
  std::ifstream file;
  boost::iostreams::filtering_istreambuf unpacked;
};

InputStream::InputStream(const std::string& path)
    : origin_{path}, source_(std::make_unique<Source>()) {
  // It is read once to be checked and once more to be run, which a pipe would not allow.
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) {
    throw InputError(origin_,
                     "cannot read: " + (error ? error.message() : "it is not a regular file"));
  }
  source_->file.open(path, std::ios::binary);
  if (!source_->file) {
    throw InputError(origin_, "cannot read: " + std::generic_category().message(errno));
  }
  std::string start(3, '\0');
  source_->file.read(start.data(), std::ssize(start));
  source_->file.clear();
  source_->file.seekg(0);
  if (start == "BZh") {
    source_->unpacked.push(boost::iostreams::bzip2_decompressor(), block_bytes);
  } else if (start == "\x1f\x8b\x08") {
    source_->unpacked.push(boost::iostreams::gzip_decompressor(), block_bytes);
  }
  source_->unpacked.push(source_->file, block_bytes);
}

InputStream::~InputStream() = default;

void InputStream::fill() {
  buffer_.erase(0, std::exchange(used_, 0));
  try {
    std::array<char, block_bytes> block{};
    const std::streamsize bytes = source_->unpacked.sgetn(block.data(), block_bytes);
    buffer_.append(block.data(), static_cast<std::size_t>(bytes));
    ended_ = bytes == 0;
  } catch (const std::ios_base::failure&) {
    ended_ = damaged_ = true;
  }
}

std::string_view InputStream::peek(std::size_t count) {
  while (buffer_.size() - used_ < count && !ended_) {
    fill();
  }
  return std::string_view(buffer_).substr(used_, count);
}

std::string_view InputStream::take(std::size_t count) {
  const std::string_view bytes = peek(count);
  used_ += bytes.size();
  return bytes;
}

void InputStream::detect_encoding() {
  using namespace std::string_view_literals;
  const std::string start = std::string(peek(4)) + "????";
  big_endian_ = start[0] == 0 || start.starts_with("\xfe\xff");
  const bool wide = big_endian_ || start[1] == 0 || start.starts_with("\xff\xfe");
  unit_bytes_ = !wide ? 1 : start.starts_with("\0\0"sv) || start.substr(2, 2) == "\0\0"sv ? 4 : 2;
  for (const std::string_view mark :
       {"\xef\xbb\xbf"sv, "\xff\xfe"sv, "\xfe\xff"sv, "\0\0\xfe\xff"sv}) {
    if (start.starts_with(mark)) {
      take(wide ? unit_bytes_ : mark.size());
    }
  }
}

std::string InputStream::decoded(std::string bytes) const {
  const auto is_wide = [](unsigned char letter) { return letter >= 0x80; };
  if (unit_bytes_ == 1 && std::ranges::none_of(bytes, is_wide)) {
    return bytes;
  }
  const char* encoding = unit_bytes_ == 1   ? "UTF-8"
                         : unit_bytes_ == 2 ? (big_endian_ ? "UTF-16BE" : "UTF-16LE")
                                            : (big_endian_ ? "UTF-32BE" : "UTF-32LE");
  const auto text = to_utf8(bytes, encoding);
  if (!text) {
    throw InputError(origin_, "this line is not text; save the file as UTF-8");
  }
  return without_typography(*text);
}

std::optional<std::string> InputStream::line() {
  if (unit_bytes_ == 0) {
    detect_encoding();
  }
  ++origin_.line;
  std::string bytes;
  for (std::string_view unit = take(unit_bytes_); !unit.empty(); unit = take(unit_bytes_)) {
    const bool narrow = static_cast<unsigned>(std::ranges::count(unit, '\0')) + 1 == unit_bytes_;
    const char letter = !narrow ? '\0' : big_endian_ ? unit.back() : unit.front();
    if (std::exchange(after_return_, letter == '\r') && letter == '\n') {
      continue;
    }
    if (letter == '\n' || letter == '\r') {
      return decoded(std::move(bytes));
    }
    if (bytes += unit; bytes.size() > longest_line * unit_bytes_) {
      throw InputError(origin_, "the line is past the limit of 1 MiB");
    }
  }
  if (damaged_) {
    throw InputError(origin_, "the file is cut off or corrupt here");
  }
  return bytes.empty() ? std::nullopt : std::optional(decoded(std::move(bytes)));
}

}  // namespace flitloom::detail
