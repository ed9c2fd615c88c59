// The [engine] table.
#pragma once

#include <flitloom/kernel/ranks.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/platforms/config/settings.hpp>

namespace flitloom::detail {

struct EngineChoice {
  std::string name = "auto";
  unsigned threads = 0;
  EngineTuning tuning{};

  enum class Routers : std::uint8_t { automatic, tiles, modules };
  Routers routers = Routers::automatic;
  unsigned vector_bits = 0;  ///< 0 leaves it open, as does the next.
  std::uint32_t tile_routers = 0;
  std::string needs_modules{};  ///< Why the command cannot use tiles, if it cannot.

  /// Whether it is the kernel's. The other one is the work of a model, and only estimates.
  [[nodiscard]] bool exact() const;
  [[nodiscard]] bool parallel() const;  ///< An exact one that can use several threads or ranks.
  [[nodiscard]] bool uses_threads() const { return parallel() || !exact(); }
  [[nodiscard]] unsigned threads_or_cores() const;
  [[nodiscard]] EngineReport report(const Simulation& simulation) const;
  [[nodiscard]] SimulationOptions applied_to(SimulationOptions options) const;
};

/// The kernel's engines, and the inexact one.
std::vector<EngineDescription> all_engines();

Schema engine_keys();

/// Throws InputError for an option that belongs to another engine.
EngineChoice read_engine(const Settings& settings, const Ranks& ranks);

}  // namespace flitloom::detail
