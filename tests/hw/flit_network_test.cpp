// What the frame around a router of another kind finds, and what it refuses.
#include <gmock/gmock.h>

#include <flitloom/hw/flit/network.hpp>

#include "support/designs.hpp"
#include "support/message_node.hpp"

namespace flitloom::test {
namespace {

enum class Mistake { none, keeps_slots, ignores_credits, sends_back, sleeps_on_flits };

/// It passes each flit on at once.
class FaultyRouter : public FlitRouterLinks {
 public:
  FaultyRouter(const FlitRouterLinks& links, Mistake mistake)
      : FlitRouterLinks(links), mistake_(mistake) {}

  Tick react(Reaction& reaction) {
    receive(reaction, [&](unsigned input, Flit flit) {
      const unsigned output =
          mistake_ == Mistake::sends_back ? input : detail::lowest_bit(route(input, flit).ports);
      if (mistake_ != Mistake::sleeps_on_flits) {
        send(reaction, output, 0, flit);
      }
      if (mistake_ == Mistake::none || (mistake_ == Mistake::ignores_credits && id() == 0)) {
        free_slot(reaction, input, 0);
      }
    });
    return never;
  }

 private:
  Mistake mistake_;
};

void run_with(Mistake mistake, const FlitDesign& design = {}) {
  MessageBench<FlitNetwork> bench(on_grid(with_router<FaultyRouter>(design, mistake), {2}));
  bench.nodes[0].script = {{0, {.destination = 1, .bytes = 1000}}};
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(1000);
  static_cast<void>(bench.network.find_deadlock(simulation));
}

TEST(FlitNetwork, NamesARouterThatReturnsNoCredits) {
  EXPECT_THAT(
      [] { run_with(Mistake::keeps_slots); },
      testing::ThrowsMessage<ModelError>(testing::HasSubstr("router_0 did not call free_slot")));
}

TEST(FlitNetwork, RefusesToSleepOnFlits) {
  EXPECT_THAT([] { run_with(Mistake::sleeps_on_flits, {.depth_flits = 64}); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("returned `never`")));
}

TEST(FlitNetwork, RefusesARouterThatIsFasterThanItsDesignSays) {
  EXPECT_THAT([] { run_with(Mistake::none, {.router_cycles = 1}); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("router_cycles = 1")));
}

TEST(FlitNetwork, RefusesAFlitWithoutACredit) {
  EXPECT_THAT([] { run_with(Mistake::ignores_credits); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("without can_send()")));
}

TEST(FlitNetwork, RefusesAFlitAtTheWrongNode) {
  EXPECT_THAT(
      [] { run_with(Mistake::sends_back); },
      testing::ThrowsMessage<ReactionError>(testing::HasSubstr("for node 1 arrived at node 0")));
}

TEST(FlitNetwork, FindsTheDeadlockOfARingWithoutDatelines) {
  constexpr NodeId nodes = 5;
  MessageBench<FlitNetwork> bench(
      on_grid(oldest_first(1, 2), {nodes}, make_dimension_order, Grid::Shape::torus),
      {.packet_flits = 20});
  for (NodeId node = 0; node < nodes; ++node) {
    bench.nodes[node].script = {{0, {.destination = (node + 2) % nodes, .bytes = 320}}};
  }
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(100);
  EXPECT_THAT(bench.network.find_deadlock(simulation), testing::IsEmpty());
  simulation.run_until(1000);
  std::vector<RouterId> routers;
  for (const InputChannel& channel : bench.network.find_deadlock(simulation)) {
    routers.push_back(channel.port.router);
  }
  EXPECT_THAT(routers, testing::ElementsAre(1, 2, 3, 4, 0));
}

TEST(FlitNetwork, CountsEachFlitOnEachLink) {
  MessageBench<FlitNetwork> bench(on_grid(oldest_first(), {4}));
  bench.nodes[0].script = {{0, {.destination = 3, .bytes = 160}}};
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(2000);
  const VcCensus census = bench.network.census(simulation);
  EXPECT_EQ(census.flit_hops, 10 * 3);
  EXPECT_EQ(census.buffered_flit_cycles, 10 * 4 * 2);
  EXPECT_THAT(bench.network.find_deadlock(simulation), testing::IsEmpty());
}

}  // namespace
}  // namespace flitloom::test
