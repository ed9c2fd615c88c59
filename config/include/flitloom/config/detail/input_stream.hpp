// A file of any size, read once from its start, and unpacked if bzip2 or gzip made it.
#pragma once

#include <flitloom/config/input_error.hpp>
#include <memory>
#include <optional>
#include <string_view>

namespace flitloom::detail {

/// Throws InputError.
class InputStream {
 public:
  explicit InputStream(const std::string& path);
  InputStream(const InputStream&) = delete;
  InputStream& operator=(const InputStream&) = delete;
  ~InputStream();

  /// Fewer bytes only at the end, or before damage. They are valid until the next call.
  std::string_view peek(std::size_t count);
  std::string_view take(std::size_t count);

  /// A line of text, in the form that read_text_file gives a whole file.
  std::optional<std::string> line();

  /// Whether the end came early, because the compressed data is cut off or corrupt.
  [[nodiscard]] bool damaged() const { return damaged_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }

 private:
  struct Source;

  void fill();
  void detect_encoding();
  [[nodiscard]] std::string decoded(std::string bytes) const;

  Origin origin_;
  std::unique_ptr<Source> source_;
  std::string buffer_;
  std::size_t used_ = 0;
  bool ended_ = false;
  bool damaged_ = false;
  unsigned unit_bytes_ = 0;
  bool big_endian_ = false;
  bool after_return_ = false;
};

}  // namespace flitloom::detail
