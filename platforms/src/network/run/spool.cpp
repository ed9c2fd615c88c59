#include "network/run/spool.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

namespace flitloom::detail {
namespace {

/// Negative if it cannot.
int create_nameless_file(const std::filesystem::path& folder) {
  std::string name = (folder / ".flitloom-XXXXXX").string();
  const int descriptor = mkstemp(name.data());
  if (descriptor >= 0) {
    unlink(name.c_str());
  }
  return descriptor;
}

}  // namespace

TemporaryFile::~TemporaryFile() {
  if (descriptor_ >= 0) {
    close(descriptor_);
  }
}

void TemporaryFile::append(std::span<const std::byte> bytes) {
  namespace fs = std::filesystem;
  if (std::error_code ignored; descriptor_ < 0 && error_ == 0) {
    descriptor_ =
        target_.starts_with("/dev/") ? -1 : create_nameless_file(fs::path(target_).parent_path());
    descriptor_ =
        descriptor_ >= 0 ? descriptor_ : create_nameless_file(fs::temp_directory_path(ignored));
    error_ = descriptor_ >= 0 ? 0 : errno;
  }
  while (error_ == 0 && !bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    error_ = written >= 0 || errno == EINTR ? 0 : errno;
    bytes = bytes.subspan(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
}

void TemporaryFile::read(std::uint64_t offset, std::span<std::byte> bytes) const {
  int error = error_;
  while (error == 0 && !bytes.empty()) {
    const ssize_t count =
        pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count > 0) {
      bytes = bytes.subspan(static_cast<std::size_t>(count));
      offset += static_cast<std::uint64_t>(count);
    } else if (count == 0 || errno != EINTR) {
      error = count == 0 ? EIO : errno;
    }
  }
  if (error != 0) {
    throw std::system_error(error, std::generic_category(), "cannot write " + target_);
  }
}

}  // namespace flitloom::detail
