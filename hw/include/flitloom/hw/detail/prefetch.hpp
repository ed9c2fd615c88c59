// Fetches memory into the cache ahead of its use.
#pragma once

namespace flitloom::detail {

/// GCC drops a loop that does nothing but prefetch, unless it seems to have an effect.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

}  // namespace flitloom::detail
