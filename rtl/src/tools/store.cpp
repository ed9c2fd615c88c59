#include "tools/store.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/kernel/errors.hpp>

#include "tools/files.hpp"

namespace flitloom::detail {

std::filesystem::path cache_folder() {
  if (const std::string own = environment("FLITLOOM_CACHE"); !own.empty()) {
    return std::filesystem::absolute(own);
  }
  if (const std::string common = environment("XDG_CACHE_HOME"); !common.empty()) {
    return std::filesystem::absolute(common) / "flitloom";
  }
  if (environment("HOME").empty()) {
    throw ModelError("set FLITLOOM_CACHE to a folder for verilated and synthesised RTL");
  }
  return std::filesystem::path(environment("HOME")) / ".cache/flitloom";
}

std::uint64_t hash_text(std::string_view text, std::uint64_t hash) {
  for (const char letter : text) {
    hash = mix(hash ^ static_cast<unsigned char>(letter));
  }
  return mix(hash + text.size() + 1);
}

FileLock::FileLock(const std::filesystem::path& path)
    : file_(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666)) {
  flock(file_, LOCK_EX);
}

FileLock::~FileLock() { close(file_); }

}  // namespace flitloom::detail
