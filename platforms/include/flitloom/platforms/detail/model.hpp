// Any kind of model that a configuration can describe.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/platforms/detail/engine_choice.hpp>
#include <flitloom/platforms/detail/outcome.hpp>
#include <flitloom/platforms/progress.hpp>
#include <functional>
#include <memory>

namespace flitloom {

class Catalogue;

namespace detail {

/// Its modules are elaborated, so a process can have only one.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  /// The seed, and hints for the engines.
  [[nodiscard]] virtual SimulationOptions options() const = 0;

  /// If not, it ignores the simulation, and cannot be stopped half-way.
  [[nodiscard]] virtual bool simulates() const { return true; }

  [[nodiscard]] virtual Outcome run(Simulation& simulation,
                                    const ProgressWatcher& watcher) const = 0;
};

/// Builds a model whose configuration has been checked.
using Blueprint = std::function<std::unique_ptr<Model>()>;

/// The commands that take a configuration. `screen` is a sweep's quick search for deadlock.
enum class Purpose : std::uint8_t { run, predict, check, screen, cosim, verify, verilate };

struct ModelInputs {
  Settings& settings;
  const Catalogue& catalogue;
  Ranks ranks;
  Purpose purpose;
  std::function<void(const std::string&)> notify;  ///< Of a step that takes a while.
  EngineChoice engine{};
};

/// Throws InputError.
using ModelReader = Blueprint(const ModelInputs&);

}  // namespace detail
}  // namespace flitloom
