// Experiments with a routing algorithm of a user's own.
#include <gmock/gmock.h>

#include <flitloom/kernel/errors.hpp>
#include <flitloom/platforms/network/experiment.hpp>

#include "support/designs.hpp"

namespace flitloom::test {
namespace {

/// Under load it hands packets to the wrong node, which no check before the run can see.
class EjectsUnderLoad final : public Routing {
 public:
  explicit EjectsUnderLoad(const VcDesign& design) : design_(design) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    return hop.router == 1 && hop.loads.backlog(0) > 1
               ? Choices::only(design_.topology->exit(1).port, hop.vcs)
               : design_.routing->route(hop, packet);
  }

 private:
  VcDesign design_;
};

TEST(Experiment, APacketAtTheWrongNodeEndsTheRun) {
  VcDesign design = on_grid(VcDesign(), {3, 3});
  design.routing = std::make_shared<EjectsUnderLoad>(design);
  const NetworkExperiment experiment(
      "noc",
      {.design = design,
       .workload = {.pattern = make_pattern("uniform", *design.topology, {}), .packet_rate = 0.1},
       .phases = {.warmup_cycles = 0, .measured_cycles = 1000}});
  Simulation simulation(experiment.options());
  EXPECT_THAT([&] { return experiment.run(simulation); },
              testing::ThrowsMessage<ReactionError>(testing::EndsWith(" to node 1")));
}

}  // namespace
}  // namespace flitloom::test
