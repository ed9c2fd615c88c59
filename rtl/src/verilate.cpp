#include "verilate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/rtl/synthesis/detail/synthesis.hpp>

#include "tools/files.hpp"
#include "verilator/cache.hpp"
#include "verilator/inputs.hpp"

namespace flitloom::detail {
namespace {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

constexpr std::uintmax_t max_source_bytes = 64U << 20U;

/// A user's files replace those of Flitloom's that have the same name, and may use the rest.
Files gather(const fs::path& sources) {
  Files files;
  for (const EmbeddedFile& file : embedded_files()) {
    if (!file.name.starts_with("noc_")) {  // Those make up a generated network.
      files.emplace(file.name, file.text);
    }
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
    // Verilator would take some other letters for variables.
    const std::string name = path.filename().string();
    if (!std::ranges::all_of(name, [](unsigned char letter) {
          return std::isalnum(letter) != 0 || letter == '_' || letter == '.' || letter == '-' ||
                 letter == ' ';
        })) {
      throw ModelError("a source's name takes letters, digits, blanks, '_', '-' and '.': " + name);
    }
    files[name] = text_of(path);
  }
  return files;
}

}  // namespace

SynthesisJob synthesis_job(const RouterDesign& design, const RtlOptions& options) {
  const std::vector<std::string> words = rtl_parameters(design, options);
  SynthesisJob job{{}, words[0], {words.begin() + 1, words.end()}};
  for (const auto& [name, text] : gather(options.sources)) {
    if (is_verilog(name) || name.ends_with("vh")) {
      job.sources.push_back({name, text});
    }
  }
  std::stable_partition(job.sources.begin(), job.sources.end(), [](const SourceText& source) {
    return fs::path(source.name).stem().string().ends_with("_pkg");
  });
  job.is_users = !options.sources.empty();
  job.buffer_modules = {"ct_transit_queue", "vc_buffer"};
  job.switch_modules = {"onehot_mux"};
  return job;
}

fs::path verilate(const RouterDesign& design, const RtlOptions& options,
                  const std::function<void()>& announce) {
  const std::vector<std::string> parameters = rtl_parameters(design, options);
  const auto* channels = std::get_if<VcDesign>(&design);
  VerilatorJob job{
      .files = gather(options.sources),
      .arguments = {"--top-module", parameters[0]},
      .shim = "shim.cpp",
      .compiler_flags = fmt::format("-DFLITLOOM_FLIT_BITS={} -DFLITLOOM_VCS={}", options.flit_bits,
                                    channels == nullptr ? 0 : channels->vcs),
      .compiler_failure = "the RTL does not keep the pin contract, or the compiler failed",
      .may_be_prebuilt = options.sources.empty()};
  if (!options.sources.empty()) {
    const fs::path sources = fs::absolute(options.sources);
    job.arguments.insert(
        job.arguments.end(),
        {"-I.", "-I" + (fs::is_directory(sources) ? sources : sources.parent_path()).string()});
  }
  if (!options.line_coverage.empty()) {
    job.arguments.emplace_back("--coverage");
  }
  for (const std::string& parameter : std::span(parameters).subspan(1)) {
    job.arguments.push_back("-G" + parameter);
  }
  for (const bool packages : {true, false}) {
    for (const auto& [name, text] : job.files) {
      if (is_verilog(name) && fs::path(name).stem().string().ends_with("_pkg") == packages) {
        job.own_sources.push_back(name);
      }
    }
  }
  return build_or_find(job, announce).path;
}

}  // namespace flitloom::detail
