#include <fmt/core.h>

#include <array>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/errors.hpp>

#include "engines/engine.hpp"

namespace flitloom {
namespace {

struct Row {
  EngineDescription description;
  std::unique_ptr<detail::Engine> (*make)(const detail::EngineInputs&);
};

constexpr std::array table = {
    Row{{"auto", "picks the engine and the threads from the model's size and the cores", true},
        detail::make_auto_engine},
    Row{{"sequential", "one thread; only components with work react", false},
        detail::make_sequential_engine},
    Row{{"synchronous", "threads advance together, one lookahead between barriers", true},
        detail::make_synchronous_engine},
    Row{{"conservative", "each partition goes as far as its neighbours have promised", true},
        detail::make_conservative_engine},
    Row{{"optimistic", "Time Warp: partitions run ahead, and roll back", true},
        detail::make_optimistic_engine},
    Row{{"time-driven", "one thread; every component reacts in every tick", false},
        detail::make_time_driven_engine},
    Row{{"systemc", "the stock SystemC scheduler, one process for each component", false},
        detail::make_systemc_engine},
};

}  // namespace

std::vector<EngineDescription> engines() {
  std::vector<EngineDescription> descriptions;
  descriptions.reserve(table.size());
  for (const Row& row : table) {
    descriptions.push_back(row.description);
  }
  return descriptions;
}

std::unique_ptr<detail::Engine> detail::make_engine(std::string_view name,
                                                    const EngineInputs& inputs) {
  std::vector<std::string_view> names;
  for (const Row& row : table) {
    if (row.description.name == name) {
      if (!row.description.parallel && inputs.ranks.size() > 1) {
        throw ModelError(
            fmt::format("the {} engine cannot use several ranks; choose a parallel one", name));
      }
      return row.make(inputs);
    }
    names.push_back(row.description.name);
  }
  throw ModelError(
      fmt::format("unknown engine '{}'; the engines are {}", name, detail::joined(names, ", ")));
}

}  // namespace flitloom
