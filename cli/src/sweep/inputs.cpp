#include "sweep/inputs.hpp"

#include <filesystem>
#include <flitloom/kernel/detail/bits.hpp>
#include <fstream>

#include "sweep/axes.hpp"

namespace flitloom::cli {
namespace {

namespace fs = std::filesystem;

std::uint64_t hash_of_contents(const fs::path& path) {
  std::uint64_t hash = 0;
  std::ifstream file(path, std::ios::binary);
  for (std::string block(1U << 16U, '\0');
       file.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0;) {
    hash =
        hash_of(std::string_view(block).substr(0, static_cast<std::size_t>(file.gcount())), hash);
  }
  return hash;
}

std::uint64_t stamp_of(const fs::path& path) {
  std::error_code ignored;
  return detail::mix(fs::file_size(path, ignored)) ^
         static_cast<std::uint64_t>(fs::last_write_time(path, ignored).time_since_epoch().count());
}

/// Of a file, or of all in a folder.
std::uint64_t over_files(const fs::path& path, std::uint64_t (*of_file)(const fs::path&)) {
  std::error_code ignored;
  std::uint64_t hash = fs::is_regular_file(path, ignored) ? of_file(path) : 0;
  for (const auto& entry : fs::directory_iterator(path, ignored)) {
    hash += hash_of(entry.path().filename().string(),
                    entry.is_regular_file(ignored) ? of_file(entry) : 0);
  }
  return hash;
}

}  // namespace

std::uint64_t hash_of(std::string_view text, std::uint64_t hash) {
  for (const char letter : text) {
    hash = detail::mix(hash ^ static_cast<unsigned char>(letter));
  }
  return detail::mix(hash);
}

// Loads, seeds and the length of a run name no files, so the configuration is read once for each
// design.
const std::vector<std::string>& Inputs::files_of(ConfigurationRequest request) {
  std::erase_if(request.overrides, [](const std::string& assignment) {
    const std::string key = key_of(assignment);
    return is_load(key) || is_seed(key) || key.starts_with("run.") || key == "statistics.diagnosis";
  });
  const auto [design, is_new] = files_.try_emplace(request.overrides);
  if (is_new) {
    design->second = input_files(request, context_);
  }
  return design->second;
}

std::uint64_t Inputs::hash(const ConfigurationRequest& request, std::uint64_t start) {
  for (const std::string& path : files_of(request)) {
    if (!seen_.contains(path)) {
      seen_[path] = {over_files(path, stamp_of), over_files(path, hash_of_contents)};
    }
    start = detail::mix(start ^ seen_[path].contents);
  }
  return start;
}

std::optional<std::string> Inputs::changed(const ConfigurationRequest& request) {
  for (const std::string& path : files_of(request)) {
    if (seen_.at(path).stamp != over_files(path, stamp_of)) {
      return path;
    }
  }
  return std::nullopt;
}

}  // namespace flitloom::cli
