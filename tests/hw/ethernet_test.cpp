// The Ethernet's segment and station against the timing of IEEE 802.3. A bit is 10 ticks, and 200 m
// are 100. A message takes a tick from its processor to the station, and a notice one more.
#include <flitloom/hw/machine/ethernet.hpp>

#include "hw/machine_bench.hpp"

namespace flitloom::test {
namespace {

using testing::ElementsAre;

constexpr Tick shortest_frame_ticks = (64 + 512) * 10;
constexpr Tick frame_gap_ticks = 96 * 10;

struct EthernetBench : TimedHosts {
  EthernetSegment& segment;
  Tally<MachineCounts> counts;

  explicit EthernetBench(const EthernetDesign& design)
      : segment(make_named<EthernetSegment>("cable", design)) {
    for (NodeId node = 0; node < design.nodes; ++node) {
      auto& station = make_named<EthernetStation>("station", design, node);
      segment.attach(station);
      station.attach(add_host().machine);
      station.count_in(counts);
    }
  }
};

TEST(Ethernet, AFrameReachesOnlyItsReceiverAfterItsDistance) {
  EthernetBench bench({.nodes = 3, .tcp = false});
  bench.send({0, 0, 2, 46});
  bench.send({10'000, 0, 1, 1});
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(16'000);
    EXPECT_THAT(bench.arrivals(simulation, 2), ElementsAre(2 + shortest_frame_ticks + 100));
    EXPECT_THAT(bench.arrivals(simulation, 1), ElementsAre(10'002 + shortest_frame_ticks + 50));
  });
}

TEST(Ethernet, CutsAMessageIntoFramesOf1518BytesWithAGapBetween) {
  EthernetBench bench({.nodes = 2, .tcp = false});
  bench.send({0, 0, 1, 1501});
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(200'000);
  EXPECT_THAT(bench.arrivals(simulation, 1),
              ElementsAre(2 + (64 + 1518 * 8) * 10 + frame_gap_ticks + shortest_frame_ticks + 100));
}

// 2,888 bytes and MPI's 32 fill two segments of 1,460.
TEST(Ethernet, TcpAddsHeadersAndAcknowledgesEverySecondSegment) {
  EthernetBench bench({.nodes = 2});
  bench.send({0, 0, 1, 2888});
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(300'000);
  EXPECT_THAT(bench.arrivals(simulation, 1),
              ElementsAre(2 + 2 * (64 + 1518 * 8) * 10 + frame_gap_ticks + 100));
  EXPECT_EQ(simulation.total(bench.counts).frames, 3);
}

TEST(Ethernet, AStationDefersToACarrierAndThenWaitsTheGap) {
  EthernetBench bench({.nodes = 2, .tcp = false});
  bench.send({0, 0, 1});
  bench.send({1000, 1, 0});
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(20'000);
  EXPECT_THAT(bench.arrivals(simulation, 0),
              ElementsAre(2 + 2 * (shortest_frame_ticks + 100) + frame_gap_ticks));
  EXPECT_EQ(simulation.total(bench.counts).collisions, 0);
}

TEST(Ethernet, ACollisionEndsThePreambleAndThenJamsFor32Bits) {
  EthernetBench near({.nodes = 2, .tcp = false});
  EthernetBench far({.nodes = 2, .cable_m = 4500, .tcp = false});
  for (EthernetBench* bench : {&near, &far}) {
    bench->send({0, 0, 1});
    bench->send({0, 1, 0});
  }
  Simulation simulation({.engine = "sequential"});
  for (const auto& [bench, end] : {std::pair(&near, Tick{1 + 640 + 320}), {&far, 1 + 2250 + 320}}) {
    simulation.run_until(end);
    EXPECT_EQ(simulation.total(bench->counts).collisions, 0);
    simulation.run_until(end + 1);
    EXPECT_EQ(simulation.total(bench->counts).collisions, 2);
  }
}

// Both jams end at tick 961. Each station then draws 0 or 1 slots, so half of the time they differ:
// one starts a gap after the other's jam has passed it, and the other defers to that frame.
TEST(Ethernet, TheFirstBackOffSeparatesTwoStationsHalfOfTheTime) {
  EthernetBench bench({.nodes = 2, .tcp = false});
  bench.send({0, 0, 1});
  bench.send({0, 1, 0});
  constexpr Tick turn_ticks = frame_gap_ticks + shortest_frame_ticks + 100;
  int separated = 0;
  for (std::uint64_t seed = 1; seed <= 400; ++seed) {
    Simulation simulation({.engine = "sequential", .seed = seed});
    simulation.run_until(20'000);
    if (simulation.total(bench.counts).collisions == 2) {
      ++separated;
      EXPECT_THAT(
          (std::array{bench.arrivals(simulation, 0).at(0), bench.arrivals(simulation, 1).at(0)}),
          testing::UnorderedElementsAre(1062 + turn_ticks, 1062 + 2 * turn_ticks));
    }
  }
  EXPECT_NEAR(separated, 200, 3 * 10);  // Three standard deviations.
}

TEST(Ethernet, ADroppedFrameIsSentAgainAfterItsTimer) {
  EthernetBench bench({.nodes = 2, .tcp = false, .attempts = 1, .retransmit_ns = 10e6});
  bench.send({0, 0, 1});
  bench.send({0, 1, 0});
  Simulation simulation({.engine = "sequential"});
  simulation.run_until(2'000'000);
  EXPECT_EQ(simulation.total(bench.counts).dropped_frames, 2);
  for (NodeId node = 0; node < 2; ++node) {
    EXPECT_THAT(bench.arrivals(simulation, node),
                ElementsAre(testing::AllOf(testing::Gt(1'000'000), testing::Lt(1'520'000))));
  }
}

TEST(Ethernet, RefusesBadParameters) {
  const auto segment_of = [](const EthernetDesign& design) {
    return [design] { const EthernetSegment segment("segment", design); };
  };
  const auto station_of = [](const EthernetDesign& design) {
    return [design] { const EthernetStation station("station", design, 0); };
  };
  EXPECT_THAT(segment_of({.nodes = 0}), refuses_with("nodes must be"));
  EXPECT_THAT(segment_of({.switched = true}), refuses_with("a segment is a shared cable"));
  EXPECT_THAT(segment_of({.mbps = 100}), refuses_with("has 10 Mb/s"));
  EXPECT_THAT(segment_of({.cable_m = 4501}), refuses_with("up to 4,500 m"));
  EXPECT_THAT(segment_of({.cable_m = -1}), refuses_with("cable_m must be"));
  EXPECT_THAT(station_of({.retransmit_ns = -1}), refuses_with("retransmit_ns must be"));
}

TEST(Ethernet, RefusesAPlaceThatIsTakenOrMissing) {
  const EthernetDesign design{.nodes = 2};
  EthernetSegment segment("segment", design);
  EthernetStation first("first", design, 0);
  EthernetStation twin("twin", design, 0);
  EthernetStation third("third", design, 2);
  segment.attach(first);
  EXPECT_THAT([&] { segment.attach(first); }, refuses_with("on a segment already"));
  EXPECT_THAT([&] { segment.attach(twin); }, refuses_with("already has a station 0"));
  EXPECT_THAT([&] { segment.attach(third); }, refuses_with("no node 2"));
}

/// Makes stations with these numbers for a segment of two, and starts.
void start_with_stations(const std::vector<NodeId>& nodes, bool attached = true) {
  const EthernetDesign design{.nodes = 2};
  auto& segment = make_named<EthernetSegment>("segment", design);
  for (const NodeId node : nodes) {
    auto& station = make_named<EthernetStation>("station", design, node);
    station.attach(make_named<TimedHost>("host").machine);
    if (attached) {
      segment.attach(station);
    }
  }
  start_simulation();
}

TEST(Ethernet, RefusesAStationOnNoSegment) {
  EXPECT_THAT([] { start_with_stations({0}, false); }, refuses_with("not attached to a segment"));
}

TEST(Ethernet, RefusesASegmentThatLacksAStation) {
  EXPECT_THAT([] { start_with_stations({0}); }, refuses_with("has no station 1"));
}

TEST(Ethernet, RefusesStationsOutOfOrder) {
  EXPECT_THAT([] { start_with_stations({1, 0}); }, refuses_with("in the order of their numbers"));
}

}  // namespace
}  // namespace flitloom::test
