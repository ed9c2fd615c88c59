// The engines by name, their options, and what one reports about its run.
#pragma once

#include <cstdint>
#include <flitloom/kernel/time.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace flitloom {

inline constexpr unsigned max_threads = 256;

struct EngineDescription {
  std::string_view name;
  std::string_view summary;
  bool parallel;  ///< Whether it can use more than one thread or rank.
};

std::vector<EngineDescription> engines();

/// None of these changes a result. docs/engines.md explains them.
struct EngineTuning {
  enum class Deadlock : std::uint8_t { avoidance, recovery };
  enum class Assignment : std::uint8_t { fixed, dynamic, dynamic_waiting };
  enum class Cancellation : std::uint8_t { aggressive, lazy };
  enum class StateSaving : std::uint8_t { incremental, periodic };

  // All parallel engines.
  std::uint32_t grain = 0;           ///< Components in a partition; 0 is one thread's share.
  unsigned jitter_microseconds = 0;  ///< Threads pause at random for up to this long.

  // Conservative.
  Deadlock deadlock = Deadlock::avoidance;
  Assignment assignment = Assignment::fixed;
  bool promises = true;  ///< Ask components for more lookahead than their links have.

  // Optimistic.
  Cancellation cancellation = Cancellation::aggressive;
  StateSaving state_saving = StateSaving::incremental;
  bool lazy_reevaluation = false;      ///< Implies lazy cancellation and periodic saving.
  std::uint32_t checkpoint_ticks = 0;  ///< 0 spaces checkpoints by what they cost.
  std::optional<Tick> window_ticks{};  ///< How far to speculate. It adapts if this is empty.
  std::uint64_t memory_bytes = std::uint64_t{1} << 30U;  ///< For each process's saved states.
  bool check = false;
};

/// Over all threads and ranks.
struct EngineReport {
  std::string name;      ///< Never "auto": the engine that it chose.
  unsigned threads = 1;  ///< Of one rank.
  std::map<std::string, std::uint64_t> counters{};
  std::map<std::string, double> measures{};

  /// The optimistic engine can neither undo nor check the reactions of an irreversible component,
  /// and never lets its partition run ahead. It counts them in `irreversible_components`, and this
  /// is the name of one. It is empty if there is none, and on other engines.
  std::string irreversible_example{};
};

}  // namespace flitloom
