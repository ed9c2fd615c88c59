#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <flitloom/kernel/host.hpp>
#include <fstream>
#include <limits>
#include <string>
#include <thread>
#include <vector>

namespace flitloom {
namespace {

/// The folders of this process's control group and of all that enclose it: those of the unified
/// hierarchy (version 2), and those of one controller's own (version 1).
std::vector<std::filesystem::path> control_groups(const std::string& controller) {
  const std::filesystem::path root = "/sys/fs/cgroup";
  std::vector<std::filesystem::path> folders;
  std::ifstream membership("/proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(membership, number, ':') &&
                                              std::getline(membership, controllers, ':') &&
                                              std::getline(membership, path);) {
    if (controllers.empty() || controllers.find(controller) != std::string::npos) {
      folders.push_back(root / controllers);
      for (const auto& name : std::filesystem::path(path).relative_path()) {
        folders.push_back(folders.back() / name);
      }
    }
  }
  return folders;
}

std::uint64_t available_bytes() {
  std::ifstream table("/proc/meminfo");
  std::string name;
  for (std::uint64_t kibibytes = 0; table >> name >> kibibytes;) {
    if (name == "MemAvailable:") {
      return kibibytes * 1024;
    }
    table.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }
  return static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) *
         static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

// A control group without a limit says "max", which fails to read as a number, or -1.

std::uint64_t cores_of_quota() {
  std::uint64_t cores = std::numeric_limits<std::uint64_t>::max();
  for (const auto& group : control_groups("cpu")) {
    std::int64_t quota = 0;
    std::int64_t period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) {
      cores = std::min(cores, static_cast<std::uint64_t>(quota / period));
    }
  }
  return cores;
}

}  // namespace

unsigned usable_cores() {
  std::uint64_t cores = std::thread::hardware_concurrency();
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    cores = static_cast<std::uint64_t>(CPU_COUNT(&allowed));
  }
  static const std::uint64_t quota = cores_of_quota();  // A dozen files are read for it.
  return static_cast<unsigned>(std::max<std::uint64_t>(std::min(cores, quota), 1));
}

namespace {

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return value == nullptr ? "" : value;
}

/// The innermost launcher's comes first. A batch script of Slurm has SLURM_NTASKS, though it is one
/// process, so only the size of a step counts.
const char* size_variable() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                           "JSM_NAMESPACE_SIZE", "FLUX_JOB_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (!variable(name).empty()) {
      return name;
    }
  }
  return nullptr;
}

/// Launchers that speak PMIx tell a process only its rank.
const char* rank_variable() {
  for (const char* name : {"PMIX_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE"}) {
    if (!variable(name).empty()) {
      return name;
    }
  }
  return nullptr;
}

}  // namespace

const char* detail::sign_of_other_ranks() {
  if (variable("FLITLOOM_ALONE") == "1") {
    return nullptr;
  }
  const char* const size = size_variable();
  const char* const rank = rank_variable();
  if (size != nullptr && variable(size) != "1") {
    return size;
  }
  if (size != nullptr || rank != nullptr) {
    return rank != nullptr && variable(rank) != "0" ? rank : nullptr;
  }
  return variable("SLURM_PROCID").empty() || variable("SLURM_PROCID") == "0" ? nullptr
                                                                             : "SLURM_PROCID";
}

// A step of one task may hold a further launcher, whose rank 0 must then join the others.
bool detail::launched_with_others() {
  const char* const size = size_variable();
  return sign_of_other_ranks() != nullptr ||
         (variable("FLITLOOM_ALONE") != "1" && rank_variable() != nullptr &&
          (size == nullptr || std::string_view(size).starts_with("SLURM")));
}

std::uint64_t usable_memory_bytes() {
  std::uint64_t bytes = available_bytes();
  for (const auto& group : control_groups("memory")) {
    for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
      if (std::uint64_t limit = 0; std::ifstream(group / file) >> limit) {
        bytes = std::min(bytes, limit);
      }
    }
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
    }
  }
  return bytes;
}

}  // namespace flitloom
