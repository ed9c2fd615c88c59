// What every engine is given and must do. engines/table.cpp lists them.
#pragma once

#include <flitloom/kernel/detail/profile.hpp>
#include <flitloom/kernel/detail/state_store.hpp>
#include <flitloom/kernel/engines.hpp>
#include <flitloom/kernel/ranks.hpp>
#include <flitloom/kernel/time.hpp>
#include <memory>
#include <optional>
#include <string_view>

#include "graph.hpp"

namespace flitloom::detail {

struct EngineInputs {
  const Graph& graph;
  StateStore& store;
  unsigned threads;           ///< 0 leaves the choice to the engine.
  std::uint64_t tick_length;  ///< In units of SystemC's time resolution.
  std::optional<double> reactions_per_tick;
  EngineTuning tuning;
  Ranks ranks;
  bool built_by_rank;
  bool threads_are_a_guess = false;
};

/// Keeps a failure from going unnoticed for long where partitions hardly depend on each other.
inline constexpr Tick max_window_ticks = Tick{1} << 20U;

/// 1 if there is no whole.
inline double share(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 1 : static_cast<double>(part) / static_cast<double>(whole);
}

class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Simulates every tick before `end`, which is later than now(), and leaves all threads idle.
  /// Throws Failure, or ReactionError.
  virtual void run_until(Tick end) = 0;

  /// Between two runs.
  virtual void wake(std::uint32_t vertex, Tick tick) = 0;

  [[nodiscard]] virtual Tick now() const = 0;
  [[nodiscard]] virtual EngineReport report() = 0;
};

std::unique_ptr<Engine> make_auto_engine(const EngineInputs& inputs);
std::unique_ptr<Engine> make_conservative_engine(const EngineInputs& inputs);
std::unique_ptr<Engine> make_optimistic_engine(const EngineInputs& inputs);
std::unique_ptr<Engine> make_profiling_engine(const EngineInputs& inputs, Profile& profile);
std::unique_ptr<Engine> make_sequential_engine(const EngineInputs& inputs);
std::unique_ptr<Engine> make_synchronous_engine(const EngineInputs& inputs);
std::unique_ptr<Engine> make_systemc_engine(const EngineInputs& inputs);
std::unique_ptr<Engine> make_time_driven_engine(const EngineInputs& inputs);

/// Throws ModelError for an unknown name.
std::unique_ptr<Engine> make_engine(std::string_view name, const EngineInputs& inputs);

}  // namespace flitloom::detail
