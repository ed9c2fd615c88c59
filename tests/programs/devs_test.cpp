#include <gmock/gmock.h>

#include <deque>
#include <flitloom/hw/routing/algorithms.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/programs/devs/coupled.hpp>
#include <flitloom/programs/devs/gateway.hpp>

namespace flitloom::devs {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<SimulationOptions> exact_engines() {
  std::vector<SimulationOptions> all;
  for (const char* name :
       {"systemc", "sequential", "time-driven", "synchronous", "conservative", "optimistic"}) {
    all.push_back({.engine = name, .threads = 3});
  }
  return all;
}

/// It sends its number after each of its gaps, and after `reply` if there is input. It keeps a
/// diary.
struct Talker {
  using Value = int;
  static constexpr std::array inputs = {"in", "other"};
  static constexpr std::array outputs = {"out"};

  int number = 0;
  std::deque<Time> gaps{};
  Time reply = passive;
  Time clock = 0;
  std::string diary{};

  [[nodiscard]] Time advance() const { return gaps.empty() ? passive : gaps.front(); }
  void output(Outbox<int>& send) const { send(0, number); }
  void internal() { change("int", advance(), {}); }
  void confluent(Bag<int> bag) { change("con", advance(), bag); }
  void external(Time elapsed, Bag<int> bag) { change("ext", elapsed, bag); }

  void change(const std::string& kind, Time elapsed, Bag<int> bag) {
    diary += kind + std::to_string(clock += elapsed);
    for (const auto& [port, value] : bag) {
      diary += (port == 0 ? " " : " ~") + std::to_string(value);
    }
    diary += ";";
    kind != "ext" ? gaps.pop_front() : gaps.empty() ? void() : void(gaps.front() -= elapsed);
    if (!bag.empty() && reply != passive && gaps.empty()) {
      gaps.push_back(reply);
    }
  }
};

std::vector<std::string> diaries(const Ensemble<Talker>& talkers, const Simulation& simulation) {
  return talkers.ask_all(simulation, &Talker::diary);
}

TEST(Devs, SimultaneousAndZeroTimeEventsFollowTheFormalism) {
  Ensemble<Talker> talkers;
  Coupled whole("whole");
  const auto a = whole.add("a", talkers, Talker{1, {5, 0, 2}});
  const auto b = whole.add("b", talkers, Talker{2, {5}});
  const auto relay = whole.add("relay", talkers, Talker{3, {}, 0});
  const auto c = whole.add("c", talkers, Talker{4, {5, 3}});
  whole.couple(a, "out", c, "in");
  whole.couple(b, "out", c, "in");
  whole.couple(b, "out", relay, "in");
  whole.couple(relay, "out", c, "other");
  whole.couple(b, "out", c, "other", 3);
  const System<int> system("system", whole);
  for (const SimulationOptions& options : exact_engines()) {
    Simulation simulation(options);
    simulation.run_until(20);
    // At 5 all of a, b and c are imminent. One step later a sends again, together with the relay.
    EXPECT_THAT(diaries(talkers, simulation),
                ElementsAre("int5;int5;int7;", "int5;", "ext5 2;int5;",
                            "con5 1 2;ext5 1 ~3;ext7 1;con8 ~2;"))
        << options.engine;
    EXPECT_EQ(talkers.transitions(simulation), 10U);
    EXPECT_THAT(talkers.select(simulation, [](const Talker& one) { return one.clock > 5; }),
                ElementsAre(0, 3));
    EXPECT_EQ(talkers.reduce(simulation, Time{0}, &Talker::clock,
                             [](Time x, Time y) { return std::max(x, y); }),
              8);
  }
}

/// A ring of 12, with three levels of blocks or with none.
Coupled::Part add_ring_part(Coupled& outer, Ensemble<Talker>& talkers, int first, int count,
                            bool nested, Coupled::Part& last) {
  if (count == 1) {
    return last = outer.add("t" + std::to_string(first), talkers,
                            Talker{first, {first % 3, 4}, first % 2});
  }
  Coupled block("b" + std::to_string(first), {"in"}, {"out"});
  Coupled& place = nested ? block : outer;
  Coupled::Part middle = 0;
  const auto head = add_ring_part(place, talkers, first, count / 2, nested, middle);
  place.couple(middle, "out",
               add_ring_part(place, talkers, first + count / 2, count - count / 2, nested, last),
               "in", count > 3 ? 2 : 0);
  if (!nested) {
    return head;
  }
  block.couple(Coupled::self, "in", head, "in");
  block.couple(last, "out", Coupled::self, "out");
  if (count == 3) {
    block.make_partition();
  }
  return last = outer.add(std::move(block));
}

TEST(Devs, ANestedModelEqualsItsFlatForm) {
  std::array<Ensemble<Talker>, 2> talkers;
  for (const bool nested : {false, true}) {
    Coupled whole("whole");
    Coupled::Part last = 0;
    const auto head = add_ring_part(whole, talkers[nested ? 1 : 0], 0, 12, nested, last);
    whole.couple(last, "out", head, "in", 1);
    make_permanent<System<int>>(nested ? "nested" : "flat", whole);
  }
  std::vector<std::string> expected;
  for (const SimulationOptions& options : exact_engines()) {
    Simulation simulation(options);
    simulation.run_until(100);
    expected = expected.empty() ? diaries(talkers[0], simulation) : expected;
    EXPECT_GT(talkers[0].transitions(simulation), 500U);
    EXPECT_EQ(diaries(talkers[0], simulation), expected) << options.engine;
    EXPECT_EQ(diaries(talkers[1], simulation), expected) << options.engine;
  }
}

TEST(Devs, MistakesAreNamed) {
  Ensemble<Talker> talkers;
  Coupled whole("whole");
  const auto echo = whole.add("echo", talkers, Talker{1, {3}, 0});
  EXPECT_THAT(
      [&] { whole.couple(echo, "out", echo, "inn"); },
      ThrowsMessage<ModelError>(HasSubstr("'echo' has no input 'inn'; it has [in, other]")));
  whole.couple(echo, "out", echo, "in");
  const System<int> system("system", whole);
  EXPECT_THAT([] { Simulation({.engine = "sequential"}).run_until(9); },
              ThrowsMessage<ReactionError>(
                  AllOf(HasSubstr("system.echo"), HasSubstr("time stands still"))));
  talkers.tell_all([](std::size_t /*member*/, Talker& talker) { talker.reply = -2; });
  EXPECT_THAT(
      [] { Simulation({.engine = "sequential"}).run_until(9); },
      ThrowsMessage<ReactionError>(AllOf(HasSubstr("system.echo"), HasSubstr("negative: -2"))));
}

/// It returns each packet to its source.
struct Player {
  using Value = Packet;
  static constexpr std::array inputs = {"in"};
  static constexpr std::array outputs = {"out"};

  NodeId partner;
  bool serves;
  std::uint32_t strokes = 0;
  Time clock = 0;

  [[nodiscard]] Time advance() const { return serves ? 0 : passive; }
  void output(Outbox<Packet>& send) const {
    send(0, {.destination = partner, .sequence = strokes + 1});
  }
  void internal() { serves = false; }
  void external(Time elapsed, Bag<Packet> bag) {
    clock += elapsed;
    strokes = bag[0].value.sequence;
    serves = strokes < 10;
  }
};

TEST(Devs, ModelsTalkThroughRouters) {
  const auto mesh = std::make_shared<Grid>(Grid::Shape::mesh, std::vector<std::uint32_t>{2});
  auto& network = make_permanent<VcNetwork>(
      "network", VcDesign{.topology = mesh, .routing = make_dimension_order(mesh, {})});
  Ensemble<Player> players;
  for (NodeId node = 0; node < 2; ++node) {
    Coupled side("side", {"in"}, {"out"});
    const auto player = side.add("player", players, Player{1 - node, node == 0});
    side.couple(Coupled::self, "in", player, "in");
    side.couple(player, "out", Coupled::self, "out");
    auto& system = make_permanent<System<Packet>>(node == 0 ? "west" : "east", side);
    auto& gateway =
        make_permanent<Gateway<VcNetwork>>(node == 0 ? "west_node" : "east_node", network, node);
    system.bind("in", gateway.to_models);
    system.bind("out", gateway.from_models);
  }
  for (const SimulationOptions& options : exact_engines()) {
    Simulation simulation(options);
    simulation.run_until(500);
    EXPECT_THAT(players.ask_all(simulation, &Player::strokes), ElementsAre(10, 9));
    const auto clocks = players.ask_all(simulation, &Player::clock);
    EXPECT_EQ(9 * clocks[0], 10 * clocks[1]);
  }
}

}  // namespace
}  // namespace flitloom::devs
