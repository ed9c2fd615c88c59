#include "verilate.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <flitloom/kernel/host.hpp>
#include <fstream>
#include <map>
#include <sstream>

namespace flitloom::detail {
namespace {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

constexpr std::uintmax_t max_source_bytes = 64U << 20U;

std::string environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return value == nullptr ? "" : value;
}

std::string text_of(const fs::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw ModelError("cannot read " + path.string());
  }
  return (std::ostringstream() << file.rdbuf()).str();
}

bool is_verilog(const fs::path& path) {
  return path.extension() == ".sv" || path.extension() == ".v";
}

/// A user's files replace those of Flitloom's that have the same name, and may use the rest.
Files gather(const fs::path& sources) {
  Files files;
  for (const EmbeddedFile& file : embedded_files()) {
    files.emplace(file.name, file.text);
  }
  if (sources.empty()) {
    return files;
  }
  std::vector<fs::path> paths = {sources};
  if (fs::is_directory(sources)) {
    paths.assign(fs::directory_iterator(sources), {});
  }
  std::erase_if(paths, [](const fs::path& path) {
    const bool included = path.extension() == ".svh" || path.extension() == ".vh";
    return !(is_verilog(path) || included) || !fs::is_regular_file(path);
  });
  if (paths.empty()) {
    throw ModelError(sources.string() + " is no .sv or .v file, and no folder that holds one");
  }
  std::uintmax_t bytes = 0;
  for (const fs::path& path : paths) {
    if ((bytes += fs::file_size(path)) > max_source_bytes) {
      throw ModelError("the sources are past the limit of 64 MiB");
    }
    // The names end up in a makefile.
    const std::string name = path.filename().string();
    if (!std::ranges::all_of(name, [](unsigned char letter) {
          return std::isalnum(letter) != 0 || letter == '_' || letter == '.' || letter == '-';
        })) {
      throw ModelError("a source's name takes letters, digits, '_', '-' and '.': " + name);
    }
    files[name] = text_of(path);
  }
  return files;
}

std::vector<std::string> command_for(const RouterDesign& design, const RtlOptions& options,
                                     const Files& files) {
  const std::vector<std::string> parameters = rtl_parameters(design, options);
  const auto* channels = std::get_if<VcDesign>(&design);
  std::vector<std::string> words = {
      "verilator",
      "--cc",
      "--exe",
      "--assert",
      "--no-timing",
      "-O3",
      "-Wno-fatal",
      "--unroll-count",
      "4096",
      "--prefix",
      "Vrouter",
      "--top-module",
      parameters[0],
      "--Mdir",
      ".",
      "-o",
      "router.so",
      "-LDFLAGS",
      "-shared",
      "-CFLAGS",
      fmt::format("-std=c++20 -fPIC -fvisibility=hidden -include flitloom_shim.h "
                  "-DFLITLOOM_FLIT_BITS={} -DFLITLOOM_VCS={}",
                  options.flit_bits, channels == nullptr ? 0 : channels->vcs)};
  if (!options.line_coverage.empty()) {
    words.emplace_back("--coverage-line");
  }
  for (const std::string& parameter : std::span(parameters).subspan(1)) {
    words.push_back("-G" + parameter);
  }
  for (const bool packages : {true, false}) {
    for (const auto& [name, text] : files) {
      if (is_verilog(name) && fs::path(name).stem().string().ends_with("_pkg") == packages) {
        words.push_back("./" + name);
      }
    }
  }
  words.emplace_back("shim.cpp");
  return words;
}

std::string name_for(const std::vector<std::string>& command, Files files) {
  for (const std::string& word : command) {
    files[""] += word + '\n';
  }
  std::uint64_t hash = 0;
  for (const auto& [name, text] : files) {
    for (const char letter : fmt::format("{}{}{}{}", name, '\0', text, '\0')) {
      hash = mix(hash ^ static_cast<unsigned char>(letter));
    }
  }
  return fmt::format("{:016x}.so", hash);
}

fs::path cache_folder() {
  if (const std::string own = environment("FLITLOOM_CACHE"); !own.empty()) {
    return fs::absolute(own);
  }
  if (const std::string common = environment("XDG_CACHE_HOME"); !common.empty()) {
    return fs::absolute(common) / "flitloom";
  }
  if (environment("HOME").empty()) {
    throw ModelError("set FLITLOOM_CACHE to a folder for verilated RTL");
  }
  return fs::path(environment("HOME")) / ".cache/flitloom";
}

/// Empty if the program is not installed; otherwise whether it succeeded.
std::optional<bool> run_in(const fs::path& folder, std::vector<std::string> words) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) {
    arguments.push_back(word.data());
  }
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "log", O_WRONLY | O_CREAT | O_TRUNC,
                                   0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 1;
  return error != 0 ? std::nullopt
                    : std::optional(waitpid(child, &status, 0) == child && status == 0);
}

void run_tool(const fs::path& folder, const std::vector<std::string>& words, const char* failure) {
  constexpr std::size_t longest_message = 6000;
  const std::optional<bool> done = run_in(folder, words);
  if (!done) {
    throw ModelError(
        fmt::format("this RTL must be built, but {} is not installed; on Debian, "
                    "install verilator, make and g++",
                    words[0]));
  }
  if (!*done) {
    throw ModelError(
        fmt::format("{}:\n{}", failure, text_of(folder / "log").substr(0, longest_message)));
  }
}

struct TemporaryFolder {
  fs::path folder;

  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  explicit TemporaryFolder(const fs::path& parent) {
    std::string name = (parent / "flitloom-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + parent.string());
    }
    folder = name;
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(folder, ignored);
  }
};

}  // namespace

fs::path verilate(const RouterDesign& design, const RtlOptions& options,
                  const std::function<void()>& announce) {
  const Files files = gather(options.sources);
  const std::vector<std::string> command = command_for(design, options, files);
  const std::string name = name_for(command, files);
  std::error_code ignored;
  const fs::path prefix = fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  if (fs::path prebuilt = prefix / "lib/flitloom" / name; fs::exists(prebuilt, ignored)) {
    return prebuilt;
  }
  fs::path cached = cache_folder() / name;
  if (fs::exists(cached, ignored)) {
    return cached;
  }
  if (announce) {
    announce();
  }
  // Verilator's makefile refuses a folder with a space in its path, which a cache's may have.
  const TemporaryFolder scratch(fs::temp_directory_path());
  for (const auto& [file, text] : files) {
    if (!(std::ofstream(scratch.folder / file, std::ios::binary) << text << std::flush)) {
      throw std::system_error(errno, std::generic_category(),
                              "cannot write " + scratch.folder.string());
    }
  }
  run_tool(scratch.folder, command, "Verilator refused the RTL");
  const bool has_ccache = run_in(scratch.folder, {"ccache", "--version"}).value_or(false);
  run_tool(scratch.folder,
           {"make", "--silent", "-f", "Vrouter.mk", fmt::format("-j{}", usable_cores()),
            "OPT_FAST=-O1", "OPT_GLOBAL=-O1", has_ccache ? "OBJCACHE=ccache" : "OBJCACHE="},
           "the RTL does not keep the pin contract, or the compiler failed");
  fs::create_directories(cached.parent_path());
  const TemporaryFolder draft(cached.parent_path());
  fs::copy_file(scratch.folder / "router.so", draft.folder / name);
  fs::rename(draft.folder / name, cached);
  return cached;
}

}  // namespace flitloom::detail
