// What the tests of embedded networks share.
#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

/// A file that lasts as long as this object.
struct SavedFile {
  explicit SavedFile(const std::string& text) { std::ofstream(path) << text; }
  SavedFile(const SavedFile&) = delete;
  SavedFile& operator=(const SavedFile&) = delete;
  ~SavedFile() { std::filesystem::remove(path); }

  static inline int count = 0;
  std::string path =
      testing::TempDir() + "flitloom_" + std::to_string(getpid()) + "_" + std::to_string(++count);
};

inline auto refuses(const char* words) {
  return testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr(words));
}
