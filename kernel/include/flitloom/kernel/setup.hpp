// What a component draws on to build its initial state.
#pragma once

#include <cstddef>
#include <flitloom/kernel/detail/state_store.hpp>
#include <flitloom/kernel/port.hpp>
#include <flitloom/kernel/random.hpp>
#include <flitloom/kernel/reaction.hpp>
#include <flitloom/kernel/tally.hpp>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>

namespace flitloom {

template <class State, class Visible>
class Component;

class Setup {
 public:
  Setup(const detail::ComponentBase& component, detail::StateStore& store,
        detail::PartitionStore& partition)
      : component_(component), store_(store), partition_(partition) {}

  template <class T>
  [[nodiscard]] Inlet<T> inlet(const detail::TypedPort<T, detail::Direction::in>& port) const {
    return Inlet<T>(layout(port));
  }

  template <class T>
  [[nodiscard]] Outlet<T> outlet(const detail::TypedPort<T, detail::Direction::out>& port) const {
    return Outlet<T>(layout(port));
  }

  /// The component's hierarchical name.
  [[nodiscard]] std::string_view name() const;

  /// A stream fixed by the seed, the component's hierarchical name and `purpose`.
  [[nodiscard]] RandomStream random(std::string_view purpose = {}) const;

  /// The stream that a component of another hierarchical name would get, for one that stands in
  /// for many.
  [[nodiscard]] RandomStream random_of(std::string_view name, std::string_view purpose = {}) const;

  /// Value-initialised storage that lies next to the state and counts as part of it.
  template <class T>
  requires std::is_trivially_copyable_v<T>
  [[nodiscard]] std::span<T> array(std::size_t count) {
    return make_array<T>(partition_.arena, count);
  }

  /// The same for what few reactions touch. It lies apart, so that the rest stays dense.
  template <class T>
  requires std::is_trivially_copyable_v<T>
  [[nodiscard]] std::span<T> cold_array(std::size_t count) {
    return make_array<T>(partition_.cold_arena, count);
  }

  template <class Total>
  [[nodiscard]] Recorder<Total> recorder(const Tally<Total>& tally) {
    struct alignas(detail::cache_line_bytes) Unshared {
      Total total;
    };
    detail::PartitionStore::Total& total = partition_.totals[&tally];
    if (!total.value) {
      const auto owner = std::make_shared<Unshared>(Unshared{tally.empty()});
      total = {std::shared_ptr<void>(owner, &owner->total), &detail::value_ops_of<Total>};
    }
    return Recorder<Total>(static_cast<Total*>(total.value.get()));
  }

  /// Lets Simulation::state find a part's state, which must lie in an array from this Setup.
  template <class State, class Visible>
  void host(const Component<State, Visible>& part, const std::type_identity_t<Visible>& state) {
    store_.host(part, &state);
  }

 private:
  template <class T>
  std::span<T> make_array(detail::Arena& arena, std::size_t count) {
    T* first = static_cast<T*>(arena.allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_value_construct_n(first, count);
    store_.note_array(std::as_writable_bytes(std::span(first, count)));
    return {first, count};
  }

  [[nodiscard]] detail::PortLayout layout(const detail::PortBase& port) const;

  const detail::ComponentBase& component_;
  detail::StateStore& store_;
  detail::PartitionStore& partition_;
};

}  // namespace flitloom
