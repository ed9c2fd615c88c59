// The keys of Transim programs and of the DEVS models.
#include <limits>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema program_keys() {
  constexpr std::int64_t most = std::numeric_limits<std::int64_t>::max();
  return {
      path_key("program.file", "A program in Transim."),
      choice_key("program.channels", {"linear", "machine", "network", "circuits"},
                 "What carries its messages. The default follows from the file's tables."),
      number_key("program.cycle_ns", 1, 0, 1'000'000,
                 "For network and circuits: the length of a cycle."),
      number_key("program.limit_us", 1e12, 0, 1'000'000'000'000,
                 "The run ends there at the latest."),
      integer_key("program.timeless_loops", 30'000'000, 1, most,
                  "The turns of loops after which time must pass."),
      integer_key("constants.*", 0, -most, most, "The value of the program's constant *.")
          .without_default(),
      integer_key("memory.block_words", 16, 1, 64,
                  "SHARED variables: the words that move together."),
      number_key("memory.hop_ns", 20, 0, 1'000'000, "A message's time for each hop."),
      number_key("memory.access_ns", 40, 0, 1'000'000, "A home's time for each block."),
  };
}

Schema frame_keys() {
  return {
      integer_key("frame.period_ticks", 10, 1, 1'000'000'000,
                  "A DEVS generator's time between jobs."),
      integer_key("frame.service_ticks", 25, 0, 1'000'000'000, "Its processor's time for one."),
  };
}

Schema banyan_keys() {
  return {
      integer_key("banyan.stages", 3, 1, 10, "A DEVS Banyan fabric: the stages of a block."),
      integer_key("banyan.blocks", 16, 1, 4096, "The blocks in a row."),
      integer_key("banyan.blocks_per_partition", 1, 1, 4096, "So many stay together."),
      integer_key("banyan.buffer", 8, 1, 1024, "The jobs that an element holds for each output."),
      number_key("banyan.load", 0.5, 0, 1, "The chance of a job at each input in a tick."),
  };
}

Schema watershed_keys() {
  return {
      path_key("watershed.grid", "An ESRI ASCII grid of heights in metres."),
      choice_key("watershed.form", {"quantised", "discrete"},
                 "A cell acts when its depth has moved by a quantum, or in every step."),
      number_key("watershed.step_seconds", 0.036, 0, 3600, "The length of a tick."),
      number_key("watershed.quantum_mm", 0.05, 0, 1000, "For quantised."),
      number_key("watershed.hours", 2, 0, 100'000, "The length of the run."),
      number_key("watershed.rain_hours", 1, 0, 100'000, "The rain lasts so long."),
      number_key("watershed.rain_mm_per_hour", 30, 0, 10'000, "It is the same everywhere."),
      number_key("watershed.roughness", 0.05, 0, 10, "Manning's n."),
  };
}

}  // namespace flitloom::detail
