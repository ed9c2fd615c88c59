// An atomic model of Parallel DEVS, as a component. docs/devs.md says what a model must have.
#pragma once

#include <algorithm>
#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/errors.hpp>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace flitloom::devs {

using Time = std::int64_t;  ///< In ticks.
inline constexpr Time passive = std::numeric_limits<Time>::max();

/// Ports count in the order of their model's list of names.
template <Message Value>
struct Event {
  unsigned port;
  Value value;
};

/// In the order in which the senders were added.
template <Message Value>
using Bag = std::span<const Event<Value>>;

template <Message Value>
class Outbox {
 public:
  Outbox(Reaction& reaction, Outlet<Value> outlet, std::span<const std::uint16_t> ports)
      : reaction_(reaction), outlet_(outlet), ports_(ports) {}

  void operator()(unsigned port, const Value& value) {
    for (unsigned lane = 0; lane < ports_.size(); ++lane) {
      if (ports_[lane] == port) {
        reaction_.send_on(outlet_, lane, value);
      }
    }
  }

 private:
  Reaction& reaction_;
  Outlet<Value> outlet_;
  std::span<const std::uint16_t> ports_;
};

namespace detail {

struct InputLane {
  std::uint16_t port;
  bool instant;
};

/// It has a lane for each path of couplings.
template <Message Value>
struct Terminals {
  Inputs<Value> in{"in"};
  Outputs<Value> out{"out"};
  std::vector<InputLane> input_lanes;
  std::vector<std::uint16_t> output_lanes;
};

/// A step of the formalism takes two micro-steps: imminent models send in the first, and all make
/// their transitions in the second. One without instant inputs can do both in the first.
template <class Model>
class AtomicState {
 public:
  using Value = typename Model::Value;

  Model model;
  std::uint64_t transitions = 0;

  AtomicState(Setup& setup, const Terminals<Value>& terminals, const Model& initial)
      : model(initial),
        in_(setup.inlet(terminals.in)),
        out_(setup.outlet(terminals.out)),
        input_lanes_(copy(setup, terminals.input_lanes)),
        output_lanes_(copy(setup, terminals.output_lanes)),
        hears_instantly_(std::ranges::any_of(input_lanes_, &InputLane::instant)) {}

  Tick react(Reaction& reaction) {
    const Tick now = reaction.now();
    bool instant = false;
    reaction.for_each_received(in_, [&](unsigned lane, const Value& value) {
      bag_.push_back({input_lanes_[lane].port, value});
      instant = instant || input_lanes_[lane].instant;
    });
    const Phase phase = std::exchange(phase_, Phase::ready);
    if (phase == Phase::pausing) {
      return now;
    }
    if (phase == Phase::unborn) {
      plan(now);
    }
    if (phase != Phase::waiting && !instant) {
      if (now == next_) {
        Outbox<Value> outbox(reaction, out_, output_lanes_);
        std::as_const(model).output(outbox);
      } else if (bag_.empty()) {
        return next_;
      }
      if (hears_instantly_) {
        phase_ = Phase::waiting;
        return now;
      }
    }
    change(now);
    phase_ = next_ == now && !hears_instantly_ ? Phase::pausing : Phase::ready;
    return next_;
  }

 private:
  enum class Phase : std::uint8_t { unborn, ready, waiting, pausing };

  template <class T>
  static std::span<const T> copy(Setup& setup, const std::vector<T>& items) {
    const std::span<T> own = setup.array<T>(items.size());
    std::ranges::copy(items, own.begin());
    return own;
  }

  void change(Tick now) {
    const Bag<Value> bag = bag_;
    if (now != next_) {
      model.external(static_cast<Time>(now - last_), bag);
    } else if (bag.empty()) {
      model.internal();
    } else if constexpr (requires { model.confluent(bag); }) {
      model.confluent(bag);
    } else {
      model.internal();
      model.external(0, bag);
    }
    bag_.clear();
    ++transitions;
    plan(now);
  }

  void plan(Tick now) {
    const Time advance = std::as_const(model).advance();
    if (advance < 0) [[unlikely]] {
      throw ModelError("its time advance is negative: " + std::to_string(advance));
    }
    last_ = now;
    next_ = advance == passive ? never : now + static_cast<Tick>(advance);
  }

  Inlet<Value> in_;
  Outlet<Value> out_;
  std::span<const InputLane> input_lanes_;
  std::span<const std::uint16_t> output_lanes_;
  std::vector<Event<Value>> bag_;
  Tick last_ = 0;
  Tick next_ = 0;
  Phase phase_ = Phase::unborn;
  bool hears_instantly_;
};

template <class Model>
class Atomic final : public Component<AtomicState<Model>>, public Terminals<typename Model::Value> {
 public:
  Atomic(const sc_core::sc_module_name& name, const Model& initial)
      : Component<AtomicState<Model>>(name), initial_(initial) {}

 private:
  AtomicState<Model> initial_state(Setup& setup) const override { return {setup, *this, initial_}; }

  const Model& initial_;
};

}  // namespace detail
}  // namespace flitloom::devs
