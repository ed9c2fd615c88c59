// The keys of Transim programs and of the DEVS models.
#include <limits>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema program_keys() {
  constexpr std::int64_t most = std::numeric_limits<std::int64_t>::max();
  return {
      path_key(
          "program.file",
          "The file of the Transim program to run. A .tsm file on the command line sets this key."),
      choice_key("program.channels", {"linear", "machine", "network", "circuits"},
                 "Messages between a program's processors take a delay plus a time for each byte "
                 "(linear), or cross the modelled machine, the network of routers, or circuits "
                 "through its topology. The default follows from the file's tables."),
      number_key("program.cycle_ns", 1, 0, 1'000'000,
                 "The nanoseconds that one cycle of the network lasts, if program.channels is "
                 "network or circuits."),
      number_key("program.limit_us", 1e12, 0, 1'000'000'000'000,
                 "The simulated microseconds after which a program that still runs is stopped, "
                 "with the status limit."),
      integer_key("program.timeless_loops", 30'000'000, 1, most,
                  "The most turns that a program's loops may take while no simulated time passes. "
                  "Past that, the run ends with an error that names the loop."),
      integer_key("constants.*", 0, -most, most,
                  "A value that replaces that of an outermost INTC constant of the program, where "
                  "* is the constant's name with _ for any dot.")
          .without_default(),
      integer_key("memory.block_words", 16, 1, 64,
                  "The number of words in a block of SHARED memory, which a processor fetches as a "
                  "whole. It must be a power of two."),
      number_key("memory.hop_ns", 20, 0, 1'000'000,
                 "The nanoseconds that a message of the SHARED memory takes for each hop through "
                 "the mesh of processors."),
      number_key("memory.access_ns", 40, 0, 1'000'000,
                 "The nanoseconds that it takes to read or write one block of SHARED memory at its "
                 "home processor."),
  };
}

Schema frame_keys() {
  return {
      integer_key("frame.period_ticks", 10, 1, 1'000'000'000,
                  "The ticks between two jobs of the generator in the DEVS model of a generator, a "
                  "processor and a transducer."),
      integer_key("frame.service_ticks", 25, 0, 1'000'000'000,
                  "The ticks that the processor of the DEVS frame takes for one job. Jobs that "
                  "arrive in that time are lost."),
  };
}

Schema banyan_keys() {
  return {
      integer_key("banyan.stages", 3, 1, 10,
                  "The number of stages of 2x2 elements in each block of the DEVS Banyan switch. A "
                  "block has 2^stages inputs and outputs."),
      integer_key("banyan.blocks", 16, 1, 4096,
                  "The number of Banyan blocks, which stand in a row so that each feeds the next."),
      integer_key("banyan.blocks_per_partition", 1, 1, 4096,
                  "The number of neighbouring Banyan blocks that a parallel engine keeps together "
                  "in one partition."),
      integer_key("banyan.buffer", 8, 1, 1024,
                  "The number of jobs that a Banyan element holds for each of its outputs. It "
                  "drops those that do not fit."),
      number_key(
          "banyan.load", 0.5, 0, 1,
          "The probability that a job arrives at each input of the first Banyan block in a tick."),
  };
}

Schema watershed_keys() {
  return {
      path_key("watershed.grid",
               "The file that holds the terrain of the DEVS watershed, as an ESRI ASCII grid of "
               "heights in metres."),
      choice_key("watershed.form", {"quantised", "discrete"},
                 "A cell of the watershed recomputes its outflow when its depth has changed by a "
                 "quantum (quantised), or in every tick (discrete)."),
      number_key("watershed.step_seconds", 0.036, 0, 3600,
                 "The simulated seconds that one tick of the watershed lasts."),
      number_key("watershed.quantum_mm", 0.05, 0, 1000,
                 "The change of depth in millimetres after which a cell recomputes its outflow, in "
                 "the quantised form."),
      number_key("watershed.hours", 2, 0, 100'000,
                 "The simulated hours for which the watershed runs."),
      number_key("watershed.rain_hours", 1, 0, 100'000,
                 "The simulated hours for which it rains, from the start of the run."),
      number_key("watershed.rain_mm_per_hour", 30, 0, 10'000,
                 "The rain that falls on every cell, in millimetres an hour."),
      number_key("watershed.roughness", 0.05, 0, 10,
                 "The roughness n of the ground in Manning's law, in s/m^(1/3). Water runs off "
                 "more slowly from rougher ground."),
  };
}

}  // namespace flitloom::detail
