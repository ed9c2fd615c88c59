// What this process may use of the machine.
#pragma once

#include <cstdint>

namespace flitloom {

/// The cores left by the affinity mask and the control group's quota. At least 1.
unsigned usable_cores();

/// The bytes left by free memory, the control group's limit and the process's limits.
std::uint64_t usable_memory_bytes();

namespace detail {

/// Whether mpirun started this process as one of several.
bool launched_with_others();

}  // namespace detail

}  // namespace flitloom
