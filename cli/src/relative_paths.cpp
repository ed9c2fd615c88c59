#include "relative_paths.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

/// A link that is the last part of a path keeps its name.
fs::path with_real_folder(const fs::path& path) {
  std::error_code error;
  const fs::path whole = fs::absolute(path, error);
  const fs::path folder = fs::weakly_canonical(whole.parent_path(), error);
  return error ? whole : (folder / whole.filename()).lexically_normal();
}

}  // namespace

RelativePaths::RelativePaths(const fs::path& folder)
    : folder_(with_real_folder((folder.empty() ? "." : folder) / "file").parent_path()) {}

RelativePaths RelativePaths::for_a_stream() {
  RelativePaths paths(".");
  paths.climbs_ = false;
  return paths;
}

RelativePaths RelativePaths::for_commands_in(const fs::path& folder) {
  const RelativePaths own(folder);
  return RelativePaths(fs::path(for_a_stream().of(own.folder_ / "file")).is_relative() ? "."
                                                                                       : folder);
}

std::string RelativePaths::of(const fs::path& path) const {
  const std::string relative = within(with_real_folder(path).string());
  return relative.empty() ? "." : relative;
}

std::string RelativePaths::of_program(const fs::path& typed) const {
  return (typed.is_relative() && folder_ == for_a_stream().folder_ ? typed : typed.filename())
      .string();
}

std::string RelativePaths::within(std::string text) const {
  std::string way_up;
  for (fs::path above = folder_; above.has_relative_path() && (climbs_ || way_up.empty());
       above = above.parent_path(), way_up += "../") {
    const std::string start = above.string() + "/";
    for (std::size_t at = text.find(start); at != std::string::npos;
         at = text.find(start, at + 1)) {
      if (at == 0 || std::string_view(" ='\"(").find(text[at - 1]) != std::string_view::npos) {
        text.replace(at, start.size(), way_up);
      }
    }
  }
  return text;
}

}  // namespace flitloom::cli
