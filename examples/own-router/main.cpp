// The flitloom command, with one more choice for router.kind.
#include <flitloom/cli/command_line.hpp>
#include <systemc>

#include "oldest_first_router.hpp"

using namespace flitloom;

int sc_main(int argc, char** argv) {
  Catalogue catalogue;
  catalogue.add_key(
      integer_key("router.pipeline_cycles", 2, 0, 100,
                  "The cycles that a flit spends in an oldest-first router at least."));
  catalogue.add_router("oldest-first", [](const Topology& /*topology*/,
                                          const Workload& /*workload*/, const Settings& settings) {
    return with_router<OldestFirstRouter>(
        {.description = "oldest-first routers",
         .vcs = settings.get<unsigned>("router.vcs"),
         .depth_flits = settings.get<unsigned>("router.vc_depth"),
         .router_cycles = settings.get<Cycle>("router.pipeline_cycles")});
  });
  return run_command_line(argc, argv, catalogue);
}
