// The hosts of BookSim hand it pointers, which travel here as tags.
#pragma once

#include <cstdint>

namespace flitloom::embed::detail {

inline std::uint64_t tag_of(const void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer);
}

inline void* pointer_of(std::uint64_t tag) {
  return reinterpret_cast<void*>(tag);  // NOLINT(performance-no-int-to-ptr): it was one before.
}

}  // namespace flitloom::embed::detail
