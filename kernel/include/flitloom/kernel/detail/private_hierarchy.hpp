// A SystemC hierarchy beside the process's own, so that a program without sc_main can build and
// destroy any number of models.
#pragma once

#include <functional>
#include <memory>

namespace flitloom::detail {

/// SystemC finds its current context through a global pointer, which this sets for as long as it
/// builds or destroys. A lock keeps the hierarchies of several threads apart. Simulations call
/// nothing in SystemC once they are made, so they run without it, on any engine but `systemc`.
class PrivateHierarchy {
 public:
  struct Owned {
    void* object = nullptr;
    void (*destroy)(void*) = nullptr;
  };

  /// `build` makes the modules, each of them with make_permanent or as a member of such a one.
  /// `start` follows the end of elaboration, and makes the Simulation. That must be destroyed
  /// before this object.
  PrivateHierarchy(const std::function<void()>& build, const std::function<void()>& start);
  PrivateHierarchy(const PrivateHierarchy&) = delete;
  PrivateHierarchy& operator=(const PrivateHierarchy&) = delete;
  ~PrivateHierarchy();

  /// A place for an object that is about to be made. Null unless this thread is within `build`.
  static Owned* next_owned();

 private:
  struct Context;

  std::unique_ptr<Context> context_;
};

}  // namespace flitloom::detail
