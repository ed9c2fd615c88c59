// The cache of what other programs have made, which processes share.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace flitloom::detail {

/// It need not exist yet. Throws ModelError if the environment names none.
std::filesystem::path cache_folder();

std::uint64_t hash_text(std::string_view text, std::uint64_t hash);

/// Of the points of a sweep, one builds and the others wait for it.
class FileLock {
 public:
  explicit FileLock(const std::filesystem::path& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  int file_;
};

}  // namespace flitloom::detail
