// A state type with its type erased, and the loop that runs many states of one type.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <flitloom/kernel/detail/reaction_context.hpp>
#include <flitloom/kernel/detail/value_ops.hpp>
#include <flitloom/kernel/reaction.hpp>
#include <memory>
#include <span>
#include <vector>

// A sanitizer would instrument every inlined copy, which more than doubles the time to compile.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define FLITLOOM_FLATTEN
#else
#define FLITLOOM_FLATTEN [[gnu::flatten]]
#endif

namespace flitloom::detail {

/// Components of one type that are due now.
struct Sweep {
  ComponentEntry* components;
  std::span<const std::uint32_t> due;
  std::size_t mask_words;
  bool wake_all;  ///< React even where nothing is due.
  /// Collects the components whose wake time the agenda cannot hold: far off, or not in the future.
  std::vector<std::uint32_t>* unscheduled;
};

struct Behaviour {
  const ValueOps* ops;
  bool reversible;
  std::size_t state_alignment;
  Tick (*react)(void* state, ReactionContext& context);
  void (*sweep)(ReactionContext& context, const Sweep& sweep);
  /// Writes a guess for each component, from 0 to 15, of the way that its reaction will take. May
  /// be null.
  void (*forecast)(ReactionContext& context, const Sweep& sweep, std::uint8_t* kinds);
  Tick (*promise)(const void* state, Tick quiet_until, unsigned output);  ///< May be null.
  void (*destroy)(void* state);
};

inline bool has_mail(const std::byte* mailbox, std::size_t mask_words) {
  std::uint64_t any = load_mask(mailbox);
  for (std::size_t word = 1; word < mask_words; ++word) {
    any |= load_mask(mailbox + word * sizeof any);
  }
  return any != 0;
}

inline void clear_mail(std::byte* mailbox, std::size_t mask_words) {
  store_mask(mailbox, 0);
  if (mask_words > 1) [[unlikely]] {
    // A few words are cleared quicker than memset is called, and the barrier keeps GCC from that.
    for (std::size_t word = 1; word < mask_words; ++word) {
      store_mask(mailbox + word * sizeof(std::uint64_t), 0);
      std::atomic_signal_fence(std::memory_order_release);
    }
  }
}

/// How much of a state, and of the arrays behind it, is fetched ahead of its reaction.
template <class State>
inline constexpr std::size_t hot_lines = [] {
  if constexpr (requires { State::hot_bytes; }) {
    return divide_up(State::hot_bytes, cache_line_bytes);
  } else {
    return std::min<std::size_t>(divide_up(sizeof(State), cache_line_bytes), 4);
  }
}();

template <class State>
FLITLOOM_FLATTEN void forecast_states(ReactionContext& context, const Sweep& sweep,
                                      std::uint8_t* kinds) {
  const Reaction reaction(context);
  for (const std::uint32_t index : sweep.due) {
    const ComponentEntry& component = sweep.components[index];
    context.mailbox = context.ahead[0].bytes + component.mailbox;
    *kinds++ = static_cast<const State*>(component.state)->forecast(reaction) % 16;
  }
}

template <class State>
inline constexpr auto forecast_of = []() -> decltype(Behaviour::forecast) {
  if constexpr (requires { &State::forecast; }) {
    return &forecast_states<State>;
  } else {
    return nullptr;
  }
}();

template <class State>
inline constexpr auto promise_of = []() -> decltype(Behaviour::promise) {
  if constexpr (requires { &State::promise; }) {
    return [](const void* state, Tick quiet_until, unsigned output) -> Tick {
      return static_cast<const State*>(state)->promise(quiet_until, output);
    };
  } else {
    return nullptr;
  }
}();

template <class State>
[[gnu::always_inline]] inline void sweep_each(ReactionContext& context, const Sweep& sweep) {
  constexpr std::size_t prefetch_distance = 4;
  const Sweep batch = sweep;
  const Tick now = context.now;
  std::byte* const frame = context.ahead[0].bytes;
  const Route* const routes = context.routes;
  Reaction reaction(context);
  for (std::size_t at = 0; at < batch.due.size(); ++at) {
    if (at + prefetch_distance < batch.due.size()) {
      const ComponentEntry& ahead = batch.components[batch.due[at + prefetch_distance]];
      for (std::size_t line = 0; line < hot_lines<State>; ++line) {
        __builtin_prefetch(static_cast<const std::byte*>(ahead.state) + line * cache_line_bytes);
      }
      __builtin_prefetch(frame + ahead.mailbox);
      __builtin_prefetch(routes + ahead.first_route);
      __builtin_prefetch(routes + ahead.first_route + cache_line_bytes / sizeof(Route));
      __builtin_prefetch(routes + ahead.first_route + 2 * cache_line_bytes / sizeof(Route));
    }
    const std::uint32_t index = batch.due[at];
    ComponentEntry& component = batch.components[index];
    std::byte* const mailbox = frame + component.mailbox;
    if (!has_mail(mailbox, batch.mask_words) && component.wake != now && !batch.wake_all) {
      continue;  // A later reaction replaced the wake time that put this component on the agenda.
    }
    context.component = index;
    context.mailbox = mailbox;
    context.own_routes = routes + component.first_route;
    const Tick wake = static_cast<State*>(component.state)->react(reaction);
    clear_mail(mailbox, batch.mask_words);
    component.wake = wake;
    if (wake - now - 1 < Agenda::span_ticks - 1) {
      context.agenda.mark(wake, index);
    } else if (wake < component.alarm) {
      batch.unscheduled->push_back(index);
    }
  }
}

/// Instantiated for each state type so that its reaction, and all that it calls, is inlined into
/// the loop.
template <class State>
FLITLOOM_FLATTEN void sweep_states(ReactionContext& context, const Sweep& sweep) {
  sweep_each<State>(context, sweep);
}

/// A state with a `long_reaction` has so much code that inlining it only makes the build slower.
template <class State>
inline constexpr auto sweep_of = []() -> decltype(Behaviour::sweep) {
  if constexpr (requires { State::long_reaction; }) {
    return [](ReactionContext& context, const Sweep& sweep) { sweep_each<State>(context, sweep); };
  } else {
    return &sweep_states<State>;
  }
}();

template <class State>
concept Irreversible = requires {
  State::irreversible;
};

template <class State>
inline constexpr Behaviour behaviour_of = {
    .ops = &value_ops_of<State>,
    .reversible = !Irreversible<State>,
    .state_alignment = alignof(State),
    .react =
        [](void* state, ReactionContext& context) {
          Reaction reaction(context);
          return Tick{static_cast<State*>(state)->react(reaction)};
        },
    .sweep = sweep_of<State>,
    .forecast = forecast_of<State>,
    .promise = promise_of<State>,
    .destroy = [](void* state) { std::destroy_at(static_cast<State*>(state)); },
};

}  // namespace flitloom::detail
