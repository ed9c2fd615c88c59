// The [engine] table.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/kernel/ranks.hpp>
#include <flitloom/kernel/simulation.hpp>

namespace flitloom::detail {

/// All that the commands know of an engine.
struct EngineEntry : EngineDescription {
  /// An engine that is not the kernel's is the work of this kind of model, and only estimates.
  std::string_view only_model{};
  std::string_view serves{};  ///< What it then runs, for messages.

  [[nodiscard]] bool exact() const { return only_model.empty(); }
};

/// The kernel's engines, and then the inexact ones.
const std::vector<EngineEntry>& all_engines();

struct EngineChoice {
  std::string name = "auto";
  unsigned threads = 0;
  EngineTuning tuning{};

  enum class Routers : std::uint8_t { automatic, tiles, modules };
  Routers routers = Routers::automatic;
  unsigned vector_bits = 0;  ///< 0 leaves it open, as does the next.
  std::uint32_t tile_routers = 0;
  std::string needs_modules{};  ///< Why the command cannot use tiles, if it cannot.

  [[nodiscard]] const EngineEntry& entry() const;
  [[nodiscard]] bool exact() const { return entry().exact(); }
  /// Whether it is an exact one that can use several threads or ranks.
  [[nodiscard]] bool parallel() const { return exact() && entry().parallel; }
  [[nodiscard]] unsigned threads_or_cores() const;
  [[nodiscard]] EngineReport report(const Simulation& simulation) const;
  [[nodiscard]] SimulationOptions applied_to(SimulationOptions options) const;
};

/// Throws InputError for an option that belongs to another engine.
EngineChoice read_engine(const Settings& settings, const Ranks& ranks);

}  // namespace flitloom::detail
