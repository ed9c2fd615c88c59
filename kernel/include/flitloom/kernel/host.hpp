// What this process may use of the machine.
#pragma once

#include <cstdint>

namespace flitloom {

/// The cores left by the affinity mask and the control group's quota. At least 1.
unsigned usable_cores();

/// The bytes left by free memory, the control group's limit and the process's limits.
std::uint64_t usable_memory_bytes();

namespace detail {

/// Whether a launcher such as mpirun or srun started this process, and does not say that it is the
/// only one. FLITLOOM_ALONE=1 makes it false.
bool launched_with_others();

/// The variable by which a launcher says that there are other processes. Null if none does.
const char* sign_of_other_ranks();

/// Below this many reactions between two meetings, a thread loses more at the barrier than it gains
/// (docs/performance.md).
inline constexpr double least_reactions_per_thread = 125;

}  // namespace detail
}  // namespace flitloom
