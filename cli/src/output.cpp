#include "output.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <iostream>
#include <optional>
#include <string>
#include <system_error>

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_write(const std::string& target, int error = errno) {
  throw std::system_error(error, std::generic_category(), "cannot write " + target);
}

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) {
      return false;
    }
    text.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
  }
  return true;
}

void write_pieces(int descriptor, const std::string& target, std::string_view text,
                  const Pieces& rest) {
  const auto write_piece = [&](std::string_view piece) {
    if (descriptor < 0 || !write_all(descriptor, piece)) {
      fail_to_write(target);
    }
  };
  write_piece(text);
  if (rest) {
    rest(write_piece);
  }
}

/// Of standard output or error, if the path is a name for it such as /dev/stdout.
std::optional<int> standard_descriptor(const fs::path& path) {
  if (const fs::path folder = path.parent_path();
      folder != "/dev" && folder != "/dev/fd" && folder != "/proc/self/fd") {
    return std::nullopt;
  }
  struct stat named {};
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    if (struct stat open{}; stat(path.c_str(), &named) == 0 && fstat(descriptor, &open) == 0 &&
                            named.st_dev == open.st_dev && named.st_ino == open.st_ino) {
      return descriptor;
    }
  }
  return std::nullopt;
}

struct OpenFile {
  OpenFile(const fs::path& path, int flags) : descriptor(open(path.c_str(), flags | O_CLOEXEC)) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(descriptor); }

  int descriptor;
};

/// A new file beside its target, which takes the target's place or else is removed.
class Draft {
 public:
  explicit Draft(const fs::path& path) : shown_(path.string()), target_(path) {
    std::error_code error;
    if (const fs::path linked = fs::canonical(path, error); !error) {
      target_ = linked;
    }
    if (fs::is_directory(target_, error)) {
      fail_to_write(shown_, EISDIR);
    }
    draft_ = (target_.parent_path() / ".flitloom-XXXXXX").string();
    descriptor_ = mkstemp(draft_.data());
    if (descriptor_ < 0) {
      fail_to_write(shown_);
    }
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    close(descriptor_);
    if (!draft_.empty()) {
      unlink(draft_.c_str());
    }
  }

  void commit(std::string_view text, const Pieces& rest) {
    write_pieces(descriptor_, shown_, text, rest);
    if (fchmod(descriptor_, permissions()) != 0 || fsync(descriptor_) != 0 ||
        rename(draft_.c_str(), target_.c_str()) != 0) {
      fail_to_write(shown_);
    }
    draft_.clear();
  }

 private:
  [[nodiscard]] mode_t permissions() const {
    if (struct stat old{}; stat(target_.c_str(), &old) == 0) {
      return old.st_mode & 0777U;
    }
    const mode_t mask = umask(0);
    umask(mask);
    return 0666U & ~mask;
  }

  std::string shown_;
  fs::path target_;
  std::string draft_;
  int descriptor_ = -1;
};

}  // namespace

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) {
    fail_to_write("standard output");
  }
}

void tell(std::string_view message) { std::cerr << "flitloom: " << message << '\n'; }

std::string shell_command(const std::vector<std::string>& words) {
  std::string command;
  for (const std::string& word : words) {
    bool plain = !word.empty();
    std::string quoted;
    for (const char letter : word) {
      plain = plain && (std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                        std::string_view("_-+=.,/:").find(letter) != std::string_view::npos);
      quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
    }
    command += (command.empty() ? "" : " ") + (plain ? word : "'" + quoted + "'");
  }
  return command;
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(fs::status(path, ignored)) || standard_descriptor(path);
}

void check_writable(const fs::path& path) {
  if (!is_stream(path)) {
    const Draft trial(path);
  }
}

void write_file(const fs::path& path, std::string_view text, const Pieces& rest) {
  if (!is_stream(path)) {
    Draft(path).commit(text, rest);
  } else if (const auto standard = standard_descriptor(path)) {
    write_pieces(*standard, path.string(), text, rest);
  } else {
    const OpenFile stream(path, O_WRONLY);
    write_pieces(stream.descriptor, path.string(), text, rest);
  }
}

void with_lock_on(const fs::path& folder, const std::function<void()>& work) {
  // Some file systems have no locks. The work must still be done there.
  const OpenFile locked(folder, O_RDONLY);
  flock(locked.descriptor, LOCK_EX);
  work();
}

}  // namespace flitloom::cli
