// The Paragon's modules against the router's pipeline, and the rates of Miguel Alonso's appendix
// A.3.1: 200 MB/s on a link, and 175 MB/s through an interface. A tick is 40 ns.
#include <flitloom/hw/machine/paragon.hpp>

#include "hw/machine_bench.hpp"

namespace flitloom::test {
namespace {

using testing::ElementsAre;

struct ParagonBench : TimedHosts {
  ParagonMesh& mesh;
  std::vector<ParagonInterface*> interfaces;

  explicit ParagonBench(const ParagonDesign& design)
      : mesh(make_named<ParagonMesh>("net", design)) {
    for (NodeId node = 0; node < design.nodes; ++node) {
      interfaces.push_back(&make_named<ParagonInterface>("interface", design, node));
      mesh.attach(*interfaces.back());
      interfaces.back()->attach(add_host().machine);
    }
  }
};

/// From processor to processor in an empty mesh, without the co-processors.
constexpr Tick paragon_ticks(Tick routers, Tick flits) { return 2 + 4 * routers + flits + 1; }

TEST(Paragon, TakesFourTicksARouterAndOneAFlit) {
  ParagonBench bench({.nodes = 12, .width = 4, .coprocessor_ns = 0});
  bench.send({0, 0, 1, 0});
  bench.send({100, 0, 11, 32, 0xabcdef});
  bench.send({200, 11, 0, 33});
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(300);
    EXPECT_THAT(bench.arrivals(simulation, 1), ElementsAre(paragon_ticks(2, 1)));
    EXPECT_THAT(bench.arrivals(simulation, 11), ElementsAre(100 + paragon_ticks(6, 5)));
    EXPECT_THAT(bench.arrivals(simulation, 0), ElementsAre(200 + paragon_ticks(6, 6)));
    EXPECT_THAT(simulation.state(*bench.hosts[11]).messages,
                ElementsAre(testing::FieldsAre(100, 0, 11, 32, 0xabcdef)));
  });
}

TEST(Paragon, ACoprocessorHandlesOneMessageAtATime) {
  ParagonBench bench({.coprocessor_ns = 100 * 40});
  bench.send({0, 0, 1, 8});
  bench.send({0, 0, 2, 8});
  Simulation simulation;
  simulation.run_until(1000);
  EXPECT_THAT(bench.arrivals(simulation, 1), ElementsAre(200 + paragon_ticks(2, 2)));
  EXPECT_THAT(bench.arrivals(simulation, 2), ElementsAre(300 + paragon_ticks(2, 2)));
}

double paragon_mb_per_s(double bytes, Tick ticks) {
  return bytes * 1000 / (40 * static_cast<double>(ticks));
}

TEST(Paragon, ALongMessageMovesAtTheInterfacesRate) {
  ParagonBench bench({.coprocessor_ns = 0});
  bench.send({0, 0, 3, 100 * 1024});
  Simulation simulation;
  simulation.run_until(20'000);
  EXPECT_NEAR(paragon_mb_per_s(100 * 1024, bench.arrivals(simulation, 3).at(0)), 175, 1);
  EXPECT_EQ(simulation.total(bench.interfaces[0]->counts()).frames, 100);
}

// In two rows of three, 0 -> 5 and 1 -> 2 share the link from 1 to 2 only if x comes first.
TEST(Paragon, RoutesAlongXFirstAndSharesALinksRate) {
  ParagonBench bench({.nodes = 6, .width = 3, .coprocessor_ns = 0});
  bench.send({0, 0, 5, 50 * 1024});
  bench.send({0, 1, 2, 50 * 1024});
  Simulation simulation;
  simulation.run_until(100);
  // The nearer worm holds the link, and the other has filled the buffer before it.
  EXPECT_EQ(bench.mesh.router(1).buffer(ParagonRouter::Side::x_down).flits(simulation), 8);
  simulation.run_until(20'000);
  const Tick end =
      std::max(bench.arrivals(simulation, 5).at(0), bench.arrivals(simulation, 2).at(0));
  EXPECT_THAT(paragon_mb_per_s(100 * 1024, end),
              testing::AllOf(testing::Gt(194), testing::Lt(200)));
}

TEST(Paragon, SingleRoutersMakeTheMachine) {
  const ParagonDesign design{.packet_bytes = 64, .coprocessor_ns = 80};
  HostsOnMachine machine(design);
  TimedHosts own;
  std::vector<ParagonRouter*> routers;
  std::deque<ParagonLink> links;
  for (NodeId node = 0; node < 4; ++node) {
    auto& interface = make_named<ParagonInterface>("interface", design, node);
    interface.attach(own.add_host().machine);
    links.emplace_back(*routers.emplace_back(&make_named<ParagonRouter>("router", design, node)),
                       interface);
  }
  for (const auto& [one, other] : {std::pair(3U, 1U), {0, 2}, {1, 0}, {2, 3}}) {
    links.emplace_back(*routers[one], *routers[other]);
  }
  RandomStream random(1, "script");
  for (Tick time = 0; time < 200; ++time) {
    const NodeId from = random.below(4);
    const Envelope message{time, from, (from + 1 + random.below(3)) % 4, random.below(300)};
    own.send(message);
    machine.send(message);
  }
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(20'000);
  std::size_t arrived = 0;
  for (NodeId node = 0; node < 4; ++node) {
    EXPECT_EQ(own.arrivals(simulation, node), machine.arrivals(simulation, node));
    arrived += own.arrivals(simulation, node).size();
  }
  EXPECT_EQ(arrived, 200);
}

TEST(Paragon, RefusesBadParameters) {
  const auto mesh_of = [](const ParagonDesign& design) {
    return [design] { const ParagonMesh mesh("mesh", design); };
  };
  EXPECT_THAT(mesh_of({.nodes = 5}), refuses_with("width must divide"));
  EXPECT_THAT(mesh_of({.nodes = 1, .width = 1}), refuses_with("at least 2 nodes"));
  EXPECT_THAT(mesh_of({.link_mb_per_s = 0}), refuses_with("link_mb_per_s must be"));
  EXPECT_THAT(mesh_of({.interface_mb_per_s = -1}), refuses_with("interface_mb_per_s must be"));
  EXPECT_THAT(mesh_of({.packet_bytes = 0}), refuses_with("packet_bytes must be"));
  EXPECT_THAT(mesh_of({.coprocessor_ns = -1}), refuses_with("coprocessor_ns must be"));
  EXPECT_THAT([] { const ParagonRouter router("router", ParagonDesign{}, 4); },
              refuses_with("no node 4"));
  EXPECT_THAT([] { const ParagonInterface interface("interface", ParagonDesign{}, 4); },
              refuses_with("no node 4"));
}

TEST(Paragon, RefusesBadWiring) {
  const ParagonDesign design;
  ParagonRouter first("first", design, 0);
  ParagonRouter second("second", design, 1);
  ParagonRouter last("last", design, 3);
  ParagonRouter foreign("foreign", ParagonDesign{.width = 4}, 2);
  ParagonInterface interface("interface", design, 1);
  const ParagonLink link(first, second);
  EXPECT_THAT([&] { const ParagonLink bad(first, last); }, refuses_with("are not neighbours"));
  EXPECT_THAT([&] { const ParagonLink bad(second, first); },
              refuses_with("side x_down of 'second' already has a link"));
  EXPECT_THAT([&] { const ParagonLink bad(first, foreign); }, refuses_with("must agree on"));
  EXPECT_THAT([&] { const ParagonLink bad(first, interface); }, refuses_with("belongs to node 0"));
  EXPECT_THAT(start_simulation, refuses_with("has no link"));
}

TEST(Paragon, AnInterfaceFillsInTheSender) {
  ParagonBench bench({});
  for (const NodeId node : {1U, 2U}) {
    bench.hosts[node]->script.push_back({.to = 3, .bytes = 20'000, .tag = node});
  }
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(20'000);
  EXPECT_THAT(simulation.state(*bench.hosts[3]).messages,
              testing::UnorderedElementsAre(testing::FieldsAre(0, 1, 3, 20'000, 1),
                                            testing::FieldsAre(0, 2, 3, 20'000, 2)));
}

TEST(Paragon, AMessageToNoNodeEndsTheRun) {
  ParagonBench bench({});
  bench.send({0, 0, 4});
  Simulation simulation({.engine = "sequential"});
  EXPECT_THAT([&] { simulation.run_until(10); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("there is no node 4")));
}

}  // namespace
}  // namespace flitloom::test
