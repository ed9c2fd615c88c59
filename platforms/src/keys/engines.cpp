// The [engine] table.
#include <flitloom/platforms/detail/engine_choice.hpp>
#include <flitloom/tiles/detail/network.hpp>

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
      choice_key("engine.name", names, "The same as --engine."),
      integer_key("engine.threads", 1, 1, max_threads, "The same as --threads.").without_default(),
      choice_key("engine.routers", {"auto", "tiles", "modules"},
                 "Simulate virtual-channel routers hundreds at a time as tiles, or one by one as "
                 "modules. The results are the same; auto takes the faster."),
      integer_key("engine.vector_bits", 64, 64, 512,
                  "The width of the tiles' vectors: 64, 128, 256 or 512. Without it, the width "
                  "follows from the processor and the network.")
          .without_default(),
      integer_key("engine.tile_routers", 1, 1, TileOptions::full_routers,
                  "The routers in a tile, roughly. Without it, there are as few tiles as give "
                  "every thread the same number.")
          .without_default(),
      integer_key("engine.grain", 0, 0, 1 << 30,
                  "Components in a partition; 0 is one thread's share."),
      integer_key("engine.jitter_us", 0, 0, 1'000'000,
                  "For tests: threads pause at random for up to this many microseconds."),
      choice_key("engine.deadlock", {"avoidance", "recovery"},
                 "Conservative: null messages, or detection and recovery."),
      choice_key("engine.assignment", {"static", "dynamic", "dynamic-waiting"},
                 "Conservative: how partitions get a thread."),
      flag_key("engine.promises", tuning.promises,
               "Conservative: ask components for more lookahead than their links have."),
      choice_key("engine.cancellation", {"aggressive", "lazy"},
                 "Optimistic: when a rollback sends antimessages."),
      choice_key("engine.state_saving", {"incremental", "periodic"},
                 "Optimistic: copy the states that react after a checkpoint, or all."),
      flag_key("engine.lazy_reevaluation", tuning.lazy_reevaluation,
               "Optimistic: skip ahead when a rollback changed nothing."),
      integer_key("engine.checkpoint_ticks", tuning.checkpoint_ticks, 0, 1'000'000,
                  "Optimistic: busy ticks between checkpoints; 0 spaces them by their cost."),
      integer_key("engine.window_ticks", 0, 0, 1 << 30,
                  "Optimistic: how far to speculate. Without it the window adapts.")
          .without_default(),
      number_key("engine.memory_mib", static_cast<double>(tuning.memory_bytes) / mebibyte, 0,
                 1 << 24, "Optimistic: saved states of one process, past which it waits."),
      flag_key("engine.check", tuning.check,
               "Optimistic: undo and repeat every reaction, to find hidden state."),
  };
}

}  // namespace flitloom::detail
