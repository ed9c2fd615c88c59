// The transputer link against timelines derived from its packets of 11 and 2 bits. A message takes
// a tick from its processor to the link, and a notice one more.
#include <flitloom/hw/machine/transputer_link.hpp>

#include "hw/machine_bench.hpp"

namespace flitloom::test {
namespace {

using testing::ElementsAre;

struct TwoTransputers : TimedHosts {
  TransputerLink& one;
  TransputerLink& other;
  TransputerCable cable{one, other};

  explicit TwoTransputers(const TransputerLinkDesign& design = {})
      : one(make_named<TransputerLink>("link", design)),
        other(make_named<TransputerLink>("link", design)) {
    one.attach(add_host().machine);
    other.attach(add_host().machine);
  }
};

TEST(TransputerLink, TakesElevenBitsAByteAtEachRate) {
  TwoTransputers slow({.mbps = 5});
  TwoTransputers usual;
  TwoTransputers fast({.mbps = 20});
  for (TwoTransputers* pair : {&slow, &usual, &fast}) {
    pair->send({0, 0, 1, 6, 77});
  }
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(2500);
    EXPECT_THAT(slow.arrivals(simulation, 1), ElementsAre(2 + 10 * 11 * 20));
    EXPECT_THAT(usual.arrivals(simulation, 1), ElementsAre(2 + 10 * 11 * 10));
    EXPECT_THAT(fast.arrivals(simulation, 1), ElementsAre(2 + 10 * 11 * 5));
    EXPECT_EQ(simulation.state(*usual.hosts[1]).messages.at(0).tag, 77);
    EXPECT_EQ(simulation.total(usual.one.counts()).frames, 6 + 4);
    EXPECT_EQ(simulation.total(usual.other.counts()).frames, 0);
  });
}

TEST(TransputerLink, WaitsTwoBitsForAnAcknowledgeThatDoesNotOverlap) {
  TwoTransputers pair({.overlapped = false});
  pair.send({0, 0, 1, 6});
  Simulation simulation;
  simulation.run_until(2000);
  EXPECT_THAT(pair.arrivals(simulation, 1), ElementsAre(2 + (10 * 13 - 2) * 10));
}

TEST(TransputerLink, SharesEachWireBetweenDataAndAcknowledges) {
  TwoTransputers pair;
  pair.send({0, 0, 1, 6});
  pair.send({0, 1, 0, 6});
  Simulation simulation;
  simulation.run_until(2000);
  EXPECT_THAT(pair.arrivals(simulation, 0), ElementsAre(2 + (10 * 13 - 2) * 10));
  EXPECT_THAT(pair.arrivals(simulation, 1), ElementsAre(2 + (10 * 13 - 2) * 10));
}

TEST(TransputerLink, SendsWholeMessagesInTurnAndAByteForAnEmptyOne) {
  TwoTransputers pair({.header_bytes = 0});
  pair.send({0, 0, 1, 3});
  pair.send({5, 0, 1, 0});
  pair.send({5, 0, 1, 2});
  Simulation simulation;
  simulation.run_until(2000);
  EXPECT_THAT(pair.arrivals(simulation, 1), ElementsAre(2 + 3 * 110, 2 + 4 * 110, 2 + 6 * 110));
}

void expect_link_to_agree_with_supernode(unsigned mbps, bool overlapped) {
  using Side = SupernodeDesign::Side;
  TwoTransputers pair({mbps, overlapped});
  HostsOnMachine supernode(
      SupernodeDesign{2, {{{{0, Side::east}, {1, Side::west}}}}, mbps, overlapped});
  RandomStream random(1, "script");
  constexpr unsigned messages = 100;
  for (NodeId from = 0; from < 2; ++from) {
    Tick time = 0;
    for (unsigned count = 0; count < messages; ++count) {
      const Envelope message{time += random.below(3000), from, 1 - from, random.below(20)};
      pair.send(message);
      supernode.send(message);
    }
  }
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(1'000'000);
  for (NodeId node = 0; node < 2; ++node) {
    EXPECT_EQ(pair.arrivals(simulation, node).size(), messages);
    EXPECT_EQ(pair.arrivals(simulation, node), supernode.arrivals(simulation, node));
  }
  EXPECT_EQ(
      simulation.total(pair.one.counts()).frames + simulation.total(pair.other.counts()).frames,
      simulation.total(supernode.machine->counts()).frames);
}

TEST(TransputerLink, AgreesWithASupernodesLink) { expect_link_to_agree_with_supernode(10, true); }

TEST(TransputerLink, AgreesWithASupernodesLinkWithoutOverlap) {
  expect_link_to_agree_with_supernode(20, false);
}

TEST(TransputerLink, RefusesOtherRatesAndACableToItself) {
  EXPECT_THAT([] { const TransputerLink link("odd", {.mbps = 7}); },
              refuses_with("5, 10 or 20 Mb/s, not 7"));
  TransputerLink link("link");
  EXPECT_THAT([&] { const TransputerCable loop(link, link); }, refuses_with("'link' to itself"));
}

TEST(TransputerLink, RefusesEndsOfDifferentRates) {
  TimedHosts hosts;
  TransputerLink slow("slow");
  TransputerLink fast("fast", {.mbps = 20});
  const TransputerCable cable(slow, fast);
  slow.attach(hosts.add_host().machine);
  fast.attach(hosts.add_host().machine);
  EXPECT_THAT(start_simulation, refuses_with("both ends must have the same `mbps`"));
}

TEST(TransputerLink, RefusesToRunWithoutACable) {
  TimedHosts hosts;
  TransputerLink link("link");
  link.attach(hosts.add_host().machine);
  EXPECT_THAT(start_simulation, refuses_with("'link.link_in' must be bound"));
}

}  // namespace
}  // namespace flitloom::test
