// The keys of `flitloom schedule` and `flitloom predict`.
#include <flitloom/hw/machine/machine.hpp>
#include <flitloom/platforms/detail/model_kind.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema schedule_keys() {
  return {
      choice_key("schedule.collective",
                 {"scatter", "gather", "broadcast", "all-gather", "all-to-all"},
                 "The collective operation for which a schedule is searched. The option "
                 "--collective sets this key.")
          .without_default(),
      integer_key("schedule.root", 0, 0, max_scheduled_routers - 1,
                  "The node at which a scatter or a broadcast starts, or a gather ends."),
      number_key("schedule.seconds", 10, 0, 1'000'000,
                 "The wall-clock seconds after which the search stops and gives its best schedule. "
                 "It stops sooner if it reaches the lower bound."),
      choice_key(
          "schedule.search", {"repair", "genetic"},
          "The search for scatter, gather and all-to-all: repair finds new paths for the messages "
          "that conflict, and genetic breeds whole schedules, as Staroba's GAroute does."),
      integer_key("schedule.detour", 1, 0, 16,
                  "The hops by which a message's path may be longer than the shortest, in scatter, "
                  "gather and all-to-all."),
      integer_key("schedule.islands", 2, 1, 4096,
                  "The number of searches that run side by side, each with random numbers of its "
                  "own. Threads and MPI ranks share them out."),
      integer_key("schedule.population", 100, 2, 10'000,
                  "The number of schedules that each island of the genetic search keeps."),
      integer_key("schedule.tournament", 4, 1, 100,
                  "The number of schedules that the genetic search draws to choose one parent. The "
                  "best of them wins."),
      integer_key("schedule.elite", 4, 0, 10'000,
                  "The number of best schedules that the genetic search takes unchanged into the "
                  "next generation. It must be less than schedule.population."),
      number_key(
          "schedule.mutation", 0.01, 0, 1,
          "The probability with which the genetic search draws a message's path and steps anew in "
          "each child. It halves whenever the conflicts have halved, down to a sixteenth."),
      output_key("schedule.packets",
                 "The file to which the schedule's hops are written, as a list of packets that "
                 "traffic.trace can replay."),
      integer_key(
          "schedule.step_cycles", 100, 1, 1'000'000'000,
          "The cycles between two steps of the schedule in the list that schedule.packets writes."),
  };
}

Schema prediction_keys() {
  return {
      choice_key("predict.host", {"multicore", "cluster", "paragon", "supernode", "ethernet"},
                 "The machine for which the speed-up is predicted: multicore has cores like this "
                 "computer's, cluster joins such cores by the linear machine's network, and the "
                 "others are the machines of machine.kind."),
      integers_key("predict.processors", {4, 16, 64}, 2, max_machine_nodes,
                   "The numbers of processors for which a speed-up is predicted. The list has 1 to "
                   "16 entries."),
      choice_key("predict.protocol", {"synchronous", "conservative"},
                 "The protocol that the parallel simulation would use: synchronous has a barrier "
                 "after each window, and conservative sends null messages."),
      flag_key(
          "predict.batches", true,
          "If true, all events that one processor has for another in a window travel as one "
          "message. The default is true for multicore and cluster, and false for the other hosts.")
          .without_default(),
      number_key("predict.reaction_us", 1, 0, 1'000'000,
                 "The microseconds that one reaction takes on the host. With 0, the default for "
                 "multicore and cluster, it is measured on this computer. The other hosts' "
                 "defaults come from Miguel Alonso's measurements.")
          .without_default(),
      integer_key("predict.from", 200, 0, 1'000'000'000'000,
                  "The tick from which the model's work is recorded. A later start leaves out the "
                  "time in which a network fills."),
      integer_key(
          "predict.windows", 200, 1, 100'000,
          "The number of windows, each one lookahead long, in which the model's work is recorded."),
  };
}

}  // namespace flitloom::detail
