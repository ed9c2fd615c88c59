#include <gmock/gmock.h>

#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/traffic/offers.hpp>
#include <map>
#include <set>

namespace flitloom {
namespace {

using testing::ElementsAre;
using testing::Key;

/// The share of a source's packets that each destination gets on an 8x8 grid.
std::map<NodeId, double> shares(std::string_view name, NodeId source,
                                const PatternParameters& parameters = {},
                                Grid::Shape shape = Grid::Shape::torus) {
  constexpr int draws = 100'000;
  const auto pattern = make_pattern(name, Grid(shape, {8, 8}), parameters);
  RandomStream random(1, name);
  std::map<NodeId, double> found;
  for (int draw = 0; draw < draws; ++draw) {
    found[pattern->destination(source, random)] += 1.0 / draws;
  }
  return found;
}

TEST(Pattern, PermutationsFollowTheirDefinitions) {
  constexpr NodeId source = 0b101'001;  // x = 1, y = 5.
  EXPECT_THAT(shares("transpose", source), ElementsAre(Key(0b001'101)));
  EXPECT_THAT(shares("bit-reversal", source), ElementsAre(Key(0b100'101)));
  EXPECT_THAT(shares("perfect-shuffle", source), ElementsAre(Key(0b010'011)));
  EXPECT_THAT(shares("bit-complement", source), ElementsAre(Key(0b010'110)));
  EXPECT_THAT(shares("tornado", source), ElementsAre(Key(0b000'100)));  // 3 further each way.
  EXPECT_THAT(shares("neighbor", source), ElementsAre(Key(0b110'010)));
}

TEST(Pattern, UniformReachesEveryOtherNodeAlike) {
  const auto found = shares("uniform", 17);
  EXPECT_EQ(found.size(), 63U);
  EXPECT_FALSE(found.contains(17));
  for (const auto& [node, share] : found) {
    EXPECT_NEAR(share, 1.0 / 63, 0.002) << node;
  }
}

TEST(Pattern, HotSpotsShareTheirFraction) {
  auto found = shares("hot-spot", 0, {.hot_spot_nodes = {9, 20}, .hot_spot_fraction = 0.4});
  EXPECT_NEAR(found[9], 0.2 + 0.6 / 63, 0.005);
  EXPECT_NEAR(found[20], 0.2 + 0.6 / 63, 0.005);
}

TEST(Pattern, LocalTrafficWrapsOnATorusOnly) {
  EXPECT_THAT(shares("local", 0),
              ElementsAre(Key(1), Key(7), Key(8), Key(9), Key(15), Key(56), Key(57), Key(63)));
  EXPECT_THAT(shares("local", 0, {}, Grid::Shape::mesh), ElementsAre(Key(1), Key(8), Key(9)));
}

TEST(Pattern, APermutationRefusesANodeCountThatItCannotMap) {
  EXPECT_THROW(make_pattern("bit-reversal", Grid(Grid::Shape::mesh, {10, 10})), ModelError);
  EXPECT_THROW(make_pattern("transpose", Grid(Grid::Shape::mesh, {4, 8})), ModelError);
}

TEST(Pattern, BookSimsRandomPatternsFollowTheirDefinitions) {
  EXPECT_NEAR(shares("diagonal", 63)[0], 1.0 / 3, 0.005);
  EXPECT_THAT(shares("diagonal", 63), ElementsAre(Key(0), Key(63)));
  EXPECT_THAT(shares("asymmetric", 40), ElementsAre(Key(8), Key(40)));
  EXPECT_THAT(shares("next-group", 60),
              ElementsAre(Key(0), Key(1), Key(2), Key(3), Key(4), Key(5), Key(6), Key(7)));
  EXPECT_EQ(shares("uniform", 17, {.include_source = true}).size(), 64U);
}

TEST(Pattern, ARandomPermutationReachesEveryNodeOnce) {
  const auto pattern = make_pattern("random-permutation", Grid(Grid::Shape::mesh, {7, 3}));
  RandomStream random(1, "unused");
  std::set<NodeId> reached;
  for (NodeId source = 0; source < 21; ++source) {
    reached.insert(pattern->destination(source, random));
  }
  EXPECT_EQ(reached.size(), 21U);
}

/// The number of packets in each cycle.
std::vector<unsigned> counts(const Workload& workload, Cycle cycles) {
  std::vector<unsigned> found(cycles);
  for (Offers offers(workload, {1, "offers"}); offers.cycle() < cycles; offers.advance(workload)) {
    found[offers.cycle()] += offers.flits() > 0 ? 1U : 0U;
  }
  return found;
}

double share_of(const std::vector<unsigned>& found, unsigned count) {
  return static_cast<double>(std::ranges::count(found, count)) / static_cast<double>(found.size());
}

TEST(Offers, PoissonCountsArePoissonDistributed) {
  const auto found = counts({.pattern = {}, .packet_rate = 0.5}, 200'000);
  EXPECT_NEAR(share_of(found, 0), std::exp(-0.5), 0.004);
  EXPECT_NEAR(share_of(found, 1), std::exp(-0.5) / 2, 0.004);
  EXPECT_NEAR(share_of(found, 2), std::exp(-0.5) / 8, 0.004);
}

TEST(Offers, ABernoulliCycleHasAtMostOnePacket) {
  const auto found = counts({{}, Process::bernoulli, 0.7}, 200'000);
  EXPECT_NEAR(share_of(found, 1), 0.7, 0.004);
  EXPECT_EQ(std::ranges::max(found), 1U);
}

// A burst that has a packet goes on with chance 9/10, and then sends with chance 0.2 * 40 / 10.
TEST(Offers, BernoulliGapsAreExactlyThoseOfTheLogarithm) {
  for (const double rate : {0.0005, 0.002, 0.015625, 0.1, 0.5, 0.999}) {
    const Workload workload{{}, Process::bernoulli, rate};
    RandomStream random(1, "offers");
    Offers offers(workload, random);
    Cycle expected = 0;
    for (int draw = 0; draw < 100'000; ++draw, ++expected, offers.advance(workload)) {
      expected += static_cast<Cycle>(random.geometric(rate));
      ASSERT_EQ(offers.cycle(), expected) << rate;
    }
  }
}

TEST(Offers, OnOffPacketsComeInBursts) {
  const auto found = counts({{}, Process::on_off, 0.2, {{1}}, {}, 10, 30}, 1'000'000);
  double pairs = 0;
  for (std::size_t cycle = 1; cycle < found.size(); ++cycle) {
    pairs += found[cycle - 1] * found[cycle];
  }
  EXPECT_NEAR(share_of(found, 1), 0.2, 0.005);
  EXPECT_NEAR(pairs / 1e6 / share_of(found, 1), 0.9 * 0.8, 0.005);
}

TEST(Offers, RareOnOffPacketsKeepTheirRate) {
  EXPECT_NEAR(share_of(counts({{}, Process::on_off, 0.002, {{1}}, {}, 2, 2}, 2'000'000), 1), 0.002,
              0.0001);
}

TEST(Offers, ARateOfZeroGeneratesNothing) { EXPECT_EQ(Offers({}, {1, "offers"}).cycle(), never); }

}  // namespace
}  // namespace flitloom
