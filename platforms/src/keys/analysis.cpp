// The keys of `flitloom schedule` and `flitloom predict`.
#include <flitloom/hw/machine/machine.hpp>
#include <flitloom/platforms/detail/model_kind.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema schedule_keys() {
  return {
      choice_key("schedule.collective",
                 {"scatter", "gather", "broadcast", "all-gather", "all-to-all"},
                 "The same as --collective.")
          .without_default(),
      integer_key("schedule.root", 0, 0, max_scheduled_routers - 1, "For the first three."),
      number_key("schedule.seconds", 10, 0, 1'000'000, "The search's time limit."),
      choice_key("schedule.search", {"repair", "genetic"}, "For scatter, gather and all-to-all."),
      integer_key("schedule.detour", 1, 0, 16,
                  "The hops that a path may have beyond the shortest."),
      integer_key("schedule.islands", 2, 1, 4096,
                  "Searches side by side; threads and ranks share them."),
      integer_key("schedule.population", 100, 2, 10'000, "For genetic: of each island."),
      integer_key("schedule.tournament", 4, 1, 100, "The candidates for one parent."),
      integer_key("schedule.elite", 4, 0, 10'000, "The best so many survive."),
      number_key("schedule.mutation", 0.01, 0, 1, "A gene's chance at first."),
      output_key("schedule.packets",
                 "Write the schedule's hops there, as a list for traffic.trace."),
      integer_key("schedule.step_cycles", 100, 1, 1'000'000'000,
                  "The length of a step in that list."),
  };
}

Schema prediction_keys() {
  return {
      choice_key("predict.host", {"multicore", "cluster", "paragon", "supernode", "ethernet"},
                 "The machine to predict for."),
      integers_key("predict.processors", {4, 16, 64}, 2, max_machine_nodes, "Its sizes."),
      choice_key("predict.protocol", {"synchronous", "conservative"}, "What it runs."),
      flag_key("predict.batches", true,
               "A window's messages travel together; not on the thesis's hosts.")
          .without_default(),
      number_key("predict.reaction_us", 1, 0, 1'000'000,
                 "A reaction's time there; 0 measures it here.")
          .without_default(),
      integer_key("predict.from", 200, 0, 1'000'000'000'000, "The first tick that is recorded."),
      integer_key("predict.windows", 200, 1, 100'000, "The windows that are recorded."),
  };
}

}  // namespace flitloom::detail
