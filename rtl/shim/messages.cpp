#include "messages.hpp"

#include <cstdarg>
#include <cstdio>
#include <stdexcept>
#include <utility>

namespace {

std::string& printed() {
  thread_local std::string text;
  return text;
}

}  // namespace

void shim::flush_output(bool shown) {
  if (shown && !printed().empty()) {
    static_cast<void>(std::fputs(printed().c_str(), stderr));
  }
  printed().clear();
}

// A failed assertion has printed its message, and $finish has not.
const char* shim::describe(const std::exception& error) {
  thread_local std::string message;
  const std::size_t first = std::min(printed().find("%Error"), printed().find("%Fatal"));
  if (first == std::string::npos) {
    message = error.what();
  } else {
    const std::size_t line = printed().rfind('\n', first) + 1;
    message = printed().substr(line, printed().find_last_not_of('\n') + 1 - line);
    printed().resize(line);
  }
  return message.c_str();
}

std::unique_lock<std::mutex> shim::lock_constructors() {
  static std::mutex mutex;
  return std::unique_lock(mutex);
}

int flitloom_print(const char* format, ...) {
  char* text = nullptr;
  va_list arguments;
  va_start(arguments, format);
  const int length = vasprintf(&text, format, arguments);
  va_end(arguments);
  if (length >= 0) {
    const std::string line = text;
    std::free(text);
    if (line.find("$readmem file not found") != std::string::npos) {
      throw std::runtime_error(line.substr(0, line.find('\n')) +
                               "; its path starts from the current folder");
    }
    printed() += line;
  }
  return length;
}

void vl_fatal(const char* filename, int linenum, const char* /*hier*/, const char* msg) {
  throw std::runtime_error(std::string(filename) + ":" + std::to_string(linenum) + ": " + msg);
}

void vl_finish(const char* filename, int linenum, const char* hier) {
  vl_fatal(filename, linenum, hier, "the RTL called $finish");
}
