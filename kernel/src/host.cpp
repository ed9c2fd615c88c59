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

bool detail::launched_with_others() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}, [](const char* name) {
    const char* size = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets it.
    return size != nullptr && std::string_view(size) != "1";
  });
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
