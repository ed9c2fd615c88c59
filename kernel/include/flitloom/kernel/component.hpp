// A component: the SystemC module that the kernel schedules. docs/components.md has the contract.
#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <flitloom/kernel/detail/behaviour.hpp>
#include <flitloom/kernel/detail/tap.hpp>
#include <flitloom/kernel/port.hpp>
#include <flitloom/kernel/reaction.hpp>
#include <flitloom/kernel/setup.hpp>
#include <new>
#include <optional>
#include <systemc>

namespace flitloom {

class Simulation;

/// A place on a grid, for the partitioner.
using Position = std::array<std::uint32_t, 3>;

namespace detail {

class ComponentBase : public sc_core::sc_module {
 public:
  /// Components at one position share a partition. If all have one, partitions are blocks.
  void place(const Position& position) { position_ = position; }
  [[nodiscard]] const std::optional<Position>& position() const { return position_; }

  /// Says that it often sends with a delay of up to so many ticks, which the kernel then makes
  /// cheap.
  void expect_delays(Tick ticks) { usual_delay_ticks_ = ticks; }
  [[nodiscard]] Tick usual_delay_ticks() const { return usual_delay_ticks_; }

  [[nodiscard]] virtual const Behaviour& behaviour() const = 0;

  /// From now on a Tap reacts in its place. Simulation::state still shows its own state.
  void tap(TapMaker maker) { tap_ = std::make_unique<TapMaker>(std::move(maker)); }

 protected:
  explicit ComponentBase(const sc_core::sc_module_name& name) : sc_module(name) {}

  /// Makes a child module a part of this component, whose reaction then stands for the child's.
  /// A part is not scheduled, and its ports stay unbound.
  static void adopt_part(ComponentBase& child) { child.is_part_ = true; }

 private:
  friend class GraphReader;
  friend class StandaloneRunner;
  friend class StateStore;
  friend class flitloom::Setup;
  friend class flitloom::Simulation;

  /// Builds the state at `storage`, and returns what Simulation::state shows of it.
  virtual const void* construct_state(void* storage, Setup& setup) const = 0;

  std::optional<Position> position_;
  std::unique_ptr<TapMaker> tap_;
  Tick usual_delay_ticks_ = 0;
  std::uint32_t index_ = no_component;
  bool is_part_ = false;
};

}  // namespace detail

/// The module holds ports and parameters. `State` holds all that a reaction changes, can be copied,
/// and has `Tick react(Reaction&)`, which returns the tick at which it next needs waking.
/// `Visible`, the state or a base of it, is what Simulation::state shows.
template <class State, class Visible = State>
class Component : public detail::ComponentBase {
  static_assert(std::copy_constructible<State>, "the kernel must be able to copy a state");
  static_assert(
      requires(State state, Reaction reaction) {
        { state.react(reaction) } -> std::same_as<Tick>;
      },
      "a state needs the member function Tick react(Reaction&)");

 public:
  [[nodiscard]] const detail::Behaviour& behaviour() const final {
    return detail::behaviour_of<State>;
  }

 protected:
  explicit Component(const sc_core::sc_module_name& name) : ComponentBase(name) {}

  /// Called once for each Simulation, on the thread that creates it, after elaboration.
  virtual State initial_state(Setup& setup) const = 0;

 private:
  const void* construct_state(void* storage, Setup& setup) const final {
    const Visible* visible = ::new (storage) State(initial_state(setup));
    return visible;
  }
};

}  // namespace flitloom
