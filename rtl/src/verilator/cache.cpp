// A job has a name from its own text and from Verilator's version. A file of that name lists what
// its last build read, and the product's name adds the hash of all that as it is now.
#include "verilator/cache.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/host.hpp>
#include <fstream>
#include <sstream>

#include "tools/process.hpp"
#include "tools/store.hpp"
#include "verilator/inputs.hpp"
#include "verilator/progress.hpp"
#include "verilator/tools.hpp"

namespace flitloom::detail {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> command_of(const VerilatorJob& job) {
  std::vector<std::string> words = {"verilator",   "--prefix",       "Vrouter", "--skip-identical",
                                    "--no-MMD",    "--assert",       "-O3",     "-Wno-fatal",
                                    "--no-timing", "--unroll-count", "4096",    "--timescale",
                                    "1ns/1ns"};
  // JSON has replaced XML, but gives the types of a structure's members only from this version on.
  const bool has_json = job.shim.empty() && verilator_version() >= "Verilator 5.034";
  words.emplace_back(!job.shim.empty() ? "--cc" : has_json ? "--json-only" : "--xml-only");
  words.insert(words.end(), job.arguments.begin(), job.arguments.end());
  return words;
}

// Verilator's own rules link a program, and put its precompiled header before any -include.
std::string makefile_of(const VerilatorJob& job) {
  return fmt::format(
      "include Vrouter.mk\n"
      "VPATH += {}\n"
      "CPPFLAGS += -fPIC -fvisibility=hidden -std=gnu++20 -DVL_TIME_CONTEXT {} "
      "'-DVL_VERILATED_INCLUDE=\"flitloom_shim.h\"'\n"
      "product: {} messages.o $(VK_USER_OBJS) $(VK_GLOBAL_OBJS) Vrouter__ALL.a\n"
      "\t$(LINK) -shared -Wl,-z,defs $(LDFLAGS) $^ $(LDLIBS) $(LIBS) -o $@\n",
      job.folder.string().find_first_of(" \n$#:") == std::string::npos ? job.folder.string() : "",
      job.compiler_flags, fs::path(job.shim).replace_extension(".o").string());
}

std::string name_of_job(const VerilatorJob& job) {
  std::uint64_t hash = hash_text(makefile_of(job) + job.optimisation + job.folder.string(), 0);
  for (const std::string& word : command_of(job)) {
    hash = hash_text(with_variables(word), hash);
  }
  for (const auto& [name, text] : job.files) {
    hash = hash_text(text, hash_text(name, hash));
  }
  return fmt::format("{:016x}", hash);
}

std::string product_name(const fs::path& list, std::uint64_t inputs, const VerilatorJob& job) {
  return fmt::format("{}-{:016x}.{}", list.stem().string(), inputs,
                     job.shim.empty() ? "netlist" : "so");
}

std::optional<VerilatorProduct> find_product(const fs::path& list, const VerilatorJob& job) {
  std::ifstream file(list);
  VerilatorInputs inputs;
  for (std::string path; std::getline(file, path, '\0');) {
    inputs.paths.insert(path);
  }
  const fs::path path = list.parent_path() / product_name(list, inputs.hash(), job);
  std::error_code ignored;
  return fs::exists(path, ignored) ? std::optional(VerilatorProduct{path, inputs.paths})
                                   : std::nullopt;
}

std::optional<VerilatorProduct> find_of_any_version(const fs::path& folder, const std::string& name,
                                                    const VerilatorJob& job) {
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().filename().string().starts_with(name) &&
        entry.path().extension() == ".inputs") {
      if (auto found = find_product(entry.path(), job)) {
        return found;
      }
    }
  }
  return std::nullopt;
}

/// What the shim must know of the design: whether a falling edge other than that of a reset moves
/// it, and which signals Verilator found on combinational loops.
std::string facts_of_design(const fs::path& scratch, const std::string& log,
                            const std::set<std::string>& resets) {
  const auto after_each = [](const std::string& text, std::string_view start, const char* ends) {
    std::set<std::string> found;
    for (std::size_t at = 0; (at = text.find(start, at)) != std::string::npos;) {
      at += start.size();
      found.insert(text.substr(at, text.find_first_of(ends, at) - at));
    }
    return found;
  };
  bool lists_edges = false;
  bool falling_edges = false;
  for (const auto& entry : fs::directory_iterator(scratch)) {
    const bool generated = entry.path().filename().string().starts_with("Vrouter_");
    const std::string code = generated ? text_of(entry.path()) : "";
    // The wrapper holds all other inputs in registers. So logic behind an input is behind the
    // clock, and may be a latch or make a clock of its own.
    falling_edges = falling_edges || code.find("_eval_ico") != std::string::npos ||
                    code.find("@(posedge (") != std::string::npos;
    lists_edges = lists_edges || code.find("@(posedge ") != std::string::npos;
    for (const std::string& signal : after_each(code, "negedge ", " \n")) {
      const std::string name = signal.substr(signal.rfind('.') + 1);
      falling_edges = falling_edges || !resets.contains(name.substr(0, name.find(')')));
    }
  }
  std::string loops;
  for (const std::string& signal : after_each(log, "Circular combinational logic: '", "'\"\\\n")) {
    loops += (loops.empty() ? "" : ", ") + signal;
  }
  return fmt::format("#define FLITLOOM_FALLING_EDGES {}\n#define FLITLOOM_LOOPS \"{}\"\n",
                     falling_edges || !lists_edges, loops.substr(0, 1000));
}

/// Leaves the file "product" in `scratch`.
VerilatorInputs build_in(const fs::path& scratch, const VerilatorJob& job) {
  const BuildProgress progress(scratch);
  for (const auto& [name, text] : job.files) {
    write_text(scratch / name, text);
  }
  const fs::path folder = job.folder.empty() ? scratch : job.folder;
  const fs::path own = job.folder.empty() ? "." : scratch;
  std::vector<std::string> command = command_of(job);
  command.insert(command.end(), {"--Mdir", own.string()});
  for (const std::string& name : job.own_sources) {
    command.push_back((own / name).string());
  }
  const std::string log = run_tool(folder, command, "Verilator refused the RTL");
  VerilatorInputs inputs = VerilatorInputs::of_run(scratch, folder, job.arguments);
  if (job.shim.empty()) {
    fs::rename(
        scratch / (fs::exists(scratch / "Vrouter.xml") ? "Vrouter.xml" : "Vrouter.tree.json"),
        scratch / "product");
    return inputs;
  }
  write_text(scratch / "design_facts.h", facts_of_design(scratch, log, job.resets));
  write_text(scratch / "Makefile", makefile_of(job));
  const bool has_ccache = try_tool(scratch, {"ccache", "--version"}).has_value();
  // Verilator's rules refuse a CURDIR with a blank, though they work in such a folder. They may
  // also name a compiler of their own, whose library this process would lack.
  run_tool(scratch,
           {"make", "--silent", "product", fmt::format("-j{}", usable_cores()), "CURDIR=.",
            "CXX=g++", "LINK=g++", "AR=ar", fmt::format("OPT_FAST={}", job.optimisation),
            "OPT_GLOBAL=-O1", has_ccache ? "OBJCACHE=ccache" : "OBJCACHE="},
           job.compiler_failure);
  inputs.add_headers(scratch, folder);
  return inputs;
}

}  // namespace

VerilatorProduct build_or_find(const VerilatorJob& job, const std::function<void()>& announce) {
  const std::string name = name_of_job(job);
  std::error_code ignored;
  const fs::path prefix = fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  if (const auto prebuilt = job.may_be_prebuilt
                                ? find_of_any_version(prefix / "lib/flitloom", name, job)
                                : std::nullopt) {
    return *prebuilt;
  }
  const fs::path cache = cache_folder();
  const fs::path list =
      cache / fmt::format("{}-{:08x}.inputs", name, hash_text(verilator_version(), 0) >> 32U);
  if (const auto found = verilator_version().empty() ? find_of_any_version(cache, name, job)
                                                     : find_product(list, job)) {
    return *found;
  }
  if (verilator_version().empty()) {
    refuse_missing_tool("verilator");
  }
  fs::create_directories(cache);
  const FileLock lock(fs::path(list).replace_extension(".lock"));
  if (const auto found = find_product(list, job)) {
    return *found;
  }
  if (announce) {
    announce();
  }
  const TemporaryFolder scratch(fs::temp_directory_path());
  const VerilatorInputs inputs = build_in(scratch.folder, job);
  const TemporaryFolder draft(cache);
  std::string paths;
  for (const fs::path& path : inputs.paths) {
    paths += path.string() + '\0';
  }
  write_text(draft.folder / "inputs", paths);
  fs::copy_file(scratch.folder / "product", draft.folder / "product");
  const fs::path path = cache / product_name(list, inputs.built_hash, job);
  fs::rename(draft.folder / "product", path);
  fs::rename(draft.folder / "inputs", list);
  return {path, inputs.paths};
}

const void* load_symbol(const fs::path& library, const char* name) {
  // Threads that ran it keep destructors in it.
  void* handle = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  const void* symbol = handle == nullptr ? nullptr : dlsym(handle, name);
  if (symbol == nullptr) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread.
    throw ModelError(std::string(dlerror()) + "; delete that file to have it built again");
  }
  return symbol;
}

}  // namespace flitloom::detail
