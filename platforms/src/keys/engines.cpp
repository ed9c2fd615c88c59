// The [engine] table.
#include <flitloom/platforms/detail/engine_choice.hpp>
#include <flitloom/tiles/detail/tiles.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema engine_keys() {
  constexpr double mebibyte = 1 << 20;
  const EngineTuning tuning;
  std::vector<std::string> names;
  for (const EngineDescription& engine : all_engines()) {
    names.emplace_back(engine.name);
  }
  return {
      choice_key("engine.name", names,
                 "The engine that simulates the model. All but relaxed give the same results, and "
                 "auto picks sequential or synchronous by the expected work. The option --engine "
                 "sets this key."),
      integer_key("engine.threads", 1, 1, max_threads,
                  "The number of threads of a parallel engine, in each MPI rank. If it is not "
                  "given, the engine chooses. The option --threads sets this key.")
          .without_default(),
      choice_key("engine.routers", {"auto", "tiles", "modules"},
                 "Virtual-channel routers are simulated hundreds at a time as tiles, or one by one "
                 "as modules. The results are the same, and auto takes the way that it expects to "
                 "be faster."),
      integer_key("engine.vector_bits", 64, 64, 512,
                  "The width in bits of the vectors that tiles compute with: 64, 128, 256 or 512. "
                  "If it is not given, it follows from the processor and the network.")
          .without_default(),
      integer_key("engine.tile_routers", 1, 1, TileOptions::full_routers,
                  "The approximate number of routers in a tile. If it is not given, there are as "
                  "few tiles as give every thread the same number.")
          .without_default(),
      integer_key("engine.grain", 0, 0, 1 << 30,
                  "The number of components in one partition of the synchronous, conservative or "
                  "optimistic engine. With 0, each thread gets one partition."),
      integer_key("engine.jitter_us", 0, 0, 1'000'000,
                  "The threads of a parallel engine pause at random for up to this many "
                  "microseconds. It serves to test that their timing changes no result."),
      choice_key("engine.deadlock", {"avoidance", "recovery"},
                 "The conservative engine keeps its partitions from waiting for each other for "
                 "ever by null messages (avoidance), or by finding that all are blocked and "
                 "releasing the earliest event (recovery)."),
      choice_key("engine.assignment", {"static", "dynamic", "dynamic-waiting"},
                 "The conservative engine gives each thread partitions of its own (static), or "
                 "lets threads take them from one queue (dynamic). With dynamic-waiting, a blocked "
                 "partition leaves that queue until a message comes."),
      flag_key("engine.promises", tuning.promises,
               "If true, the conservative engine asks components how long they will send nothing, "
               "which can give more lookahead than the latencies of their links."),
      choice_key(
          "engine.cancellation", {"aggressive", "lazy"},
          "After a rollback, the optimistic engine cancels all messages that were sent too early "
          "at once (aggressive), or only those that then come out differently (lazy)."),
      choice_key("engine.state_saving", {"incremental", "periodic"},
                 "The optimistic engine copies a component's state when it first reacts after a "
                 "checkpoint (incremental), or copies all states at every checkpoint (periodic)."),
      flag_key("engine.lazy_reevaluation", tuning.lazy_reevaluation,
               "If true, a partition of the optimistic engine jumps back to where it had been when "
               "a rollback turns out to have changed nothing. This implies lazy cancellation and "
               "periodic state saving."),
      integer_key("engine.checkpoint_ticks", tuning.checkpoint_ticks, 0, 1'000'000,
                  "The ticks with work that pass between two checkpoints of the optimistic engine. "
                  "With 0, checkpoints are spaced by what they cost."),
      integer_key("engine.window_ticks", 0, 0, 1 << 30,
                  "The ticks by which the optimistic engine may run beyond the time that is known "
                  "to be safe; 0 allows no speculation. If it is not given, the window adapts to "
                  "the speed of the run.")
          .without_default(),
      number_key("engine.memory_mib", static_cast<double>(tuning.memory_bytes) / mebibyte, 0,
                 1 << 24,
                 "The MiB of saved states that the optimistic engine may hold in one process. Past "
                 "that, a partition waits for the global virtual time to advance."),
      flag_key(
          "engine.check", tuning.check,
          "If true, the optimistic engine undoes and repeats each reaction that can be undone, "
          "and ends the run if the two differ. This finds components that keep state where "
          "the kernel cannot restore it."),
  };
}

}  // namespace flitloom::detail
