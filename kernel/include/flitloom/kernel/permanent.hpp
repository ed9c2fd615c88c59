// Modules and links that live as long as the process.
#pragma once

#include <flitloom/kernel/detail/private_hierarchy.hpp>
#include <systemc>
#include <type_traits>
#include <utility>

namespace flitloom {

/// Creates a module, or a link that is then bound, and never destroys it.
///
/// SystemC searches a list for each module and port that is destroyed, so tearing down 65,536
/// routers takes about a minute. A process elaborates only once, so the memory has no later use,
/// and SystemC's registries keep it reachable, which satisfies leak checkers. Only a
/// network that is embedded in another program has a hierarchy of its own, which does destroy them.
template <class T, class... Arguments>
T& make_permanent(Arguments&&... arguments) {
  detail::PrivateHierarchy::Owned* const owned = detail::PrivateHierarchy::next_owned();
  T* const made = new T(std::forward<Arguments>(arguments)...);
  if (owned != nullptr) {
    // To name a component's own destructor would instantiate its reactions here once more.
    using Deleted =
        std::conditional_t<std::is_base_of_v<sc_core::sc_module, T>, sc_core::sc_module, T>;
    *owned = {static_cast<Deleted*>(made),
              [](void* object) { delete static_cast<Deleted*>(object); }};
  }
  return *made;
}

}  // namespace flitloom
