#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/detail/state_store.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom {
namespace detail {

StateStore::~StateStore() {
  for (const Entry& entry : entries_) {
    if (entry.state != nullptr) {
      entry.behaviour->destroy(entry.state);
    }
  }
}

void* StateStore::create(const ComponentBase& component, PartitionStore& partition) {
  const Behaviour& behaviour = component.behaviour();
  void* state = partition.arena.allocate(behaviour.ops->bytes,
                                         std::max(behaviour.state_alignment, cache_line_bytes));
  Setup setup(component, *this, partition);
  first_open_array_ = arrays_.size();
  const void* visible = component.construct_state(state, setup);
  if (component.tap_) {
    TappedState tapped{std::make_shared<Original>(behaviour, state), (*component.tap_)(setup)};
    state = ::new (partition.arena.allocate(sizeof tapped, cache_line_bytes))
        TappedState(std::move(tapped));
  }
  entries_[component.index_] = {visible, state,
                                component.tap_ ? &behaviour_of<TappedState> : &behaviour,
                                static_cast<std::uint32_t>(first_open_array_),
                                static_cast<std::uint32_t>(arrays_.size() - first_open_array_)};
  return state;
}

// Arrays that only alignment parts are one.
void StateStore::note_array(std::span<std::byte> array) {
  for (std::span<std::byte>& earlier : std::span(arrays_).subspan(first_open_array_)) {
    const auto gap = reinterpret_cast<std::uintptr_t>(array.data()) -
                     reinterpret_cast<std::uintptr_t>(earlier.data() + earlier.size());
    if (gap < cache_line_bytes) {
      earlier = {earlier.data(), earlier.size() + gap + array.size()};
      return;
    }
  }
  if (!array.empty()) {
    arrays_.push_back(array);
  }
}

bool StateStore::holds(const ComponentBase& component) const {
  return component.index_ < entries_.size() && entries_[component.index_].visible != nullptr;
}

void StateStore::host(const ComponentBase& part, const void* visible) {
  if (!part.is_part_) {
    throw ModelError(
        fmt::format("'{}' is hosted, but was not made a part with adopt_part()", part.name()));
  }
  entries_[part.index_].visible = visible;
}

const void* StateStore::visible(const ComponentBase& component) const {
  if (!holds(component)) {
    throw ModelError(fmt::format("'{}' has no state in this simulation", component.name()));
  }
  return entries_[component.index_].visible;
}

}  // namespace detail

std::string_view Setup::name() const { return component_.name(); }

RandomStream Setup::random(std::string_view purpose) const { return random_of(name(), purpose); }

RandomStream Setup::random_of(std::string_view name, std::string_view purpose) const {
  // A SystemC name has no spaces, so no other name and purpose spell the same text.
  return {store_.seed(), fmt::format("{} {}", name, purpose)};
}

detail::PortLayout Setup::layout(const detail::PortBase& port) const {
  if (port.owner_ != component_.index_) {
    throw ModelError(fmt::format("'{}' uses port '{}', which is not its own", component_.name(),
                                 port.full_name()));
  }
  return port.layout_;
}

}  // namespace flitloom
