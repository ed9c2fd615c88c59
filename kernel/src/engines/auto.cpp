// Chooses between the sequential and the synchronous engine.
#include <algorithm>
#include <flitloom/kernel/host.hpp>

#include "engines/engine.hpp"

namespace flitloom::detail {
namespace {

unsigned worthwhile_threads(const EngineInputs& inputs) {
  // Whatever the cut, a window is no shorter than the shortest link that can be cut.
  Tick window_ticks = never;
  for (const Edge& edge : inputs.graph.edges) {
    if (edge.latency_ticks > 0) {
      window_ticks = std::min(window_ticks, edge.latency_ticks);
    }
  }
  for (const std::vector<Edge>& members : inputs.graph.exchanges) {
    window_ticks = std::min(window_ticks, std::max<Tick>(members[0].latency_ticks, 1));
  }
  const auto components = static_cast<double>(inputs.graph.vertices.size());
  const double per_tick = inputs.reactions_per_tick.value_or(components / 2);
  const double threads = per_tick * static_cast<double>(window_ticks) / least_reactions_per_thread;
  const auto cores = static_cast<double>(std::min(usable_cores(), max_threads));
  return threads >= 2 ? static_cast<unsigned>(std::min(threads, cores)) : 1;
}

}  // namespace

std::unique_ptr<Engine> make_auto_engine(const EngineInputs& inputs) {
  EngineInputs chosen = inputs;
  if (inputs.ranks.size() > 1) {
    return make_synchronous_engine(inputs);
  }
  if (chosen.threads == 0) {
    chosen.threads = worthwhile_threads(inputs);
    chosen.threads_are_a_guess = true;
  }
  return chosen.threads > 1 ? make_synchronous_engine(chosen) : make_sequential_engine(chosen);
}

}  // namespace flitloom::detail
