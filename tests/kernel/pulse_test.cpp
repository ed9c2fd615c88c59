// Pulses and sockets.
#include <gmock/gmock.h>

#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/socket.hpp>
#include <tuple>

#include "support/engines.hpp"

namespace flitloom::test {
namespace {

struct Cable : sc_core::sc_interface {
  Cable(Tick latency_ticks, unsigned wires) : forth(latency_ticks, wires), back(1) {}

  Link<Pulse> forth;
  Link<int> back;
};

/// The lane, the wire and the delay.
using Plan = std::vector<std::tuple<unsigned, std::uint8_t, Tick>>;
/// The word, its wires and the delay.
using Words = std::vector<std::tuple<unsigned, std::uint64_t, Tick>>;
using Sightings = std::vector<std::pair<Tick, unsigned>>;

struct KeyState {
  Outlet<Pulse> forth;
  Inlet<int> back;
  Plan plan;
  Words words;
  int answers = 0;

  Tick react(Reaction& reaction) {
    for (const auto& [word, wires, delay] : std::exchange(words, {})) {
      reaction.send_pulses(forth, word, wires, delay);
    }
    for (const auto& [lane, wire, delay] : std::exchange(plan, {})) {
      reaction.send_on(forth, lane, {wire}, delay);
    }
    reaction.for_each_received(back, [&](unsigned /*lane*/, int count) { answers += count; });
    return never;
  }
};

struct Key final : Component<KeyState> {
  Socket<Cable> cables{"cables"};
  Socket<Cable>::Out<Pulse> forth{cables, &Cable::forth};
  Socket<Cable>::In<int> back{cables, &Cable::back};
  Plan plan;
  Words words;

  explicit Key(const sc_core::sc_module_name& name) : Component(name) {}
  KeyState initial_state(Setup& setup) const override {
    return {setup.outlet(forth), setup.inlet(back), plan, words};
  }
};

struct LampState {
  Inlet<Pulse> forth;
  Outlet<int> back;
  Sightings seen{};

  Tick react(Reaction& reaction) {
    for (unsigned word = 0; word < 3; ++word) {
      detail::for_each_bit(reaction.pulses(forth, word), [&](unsigned at) {
        seen.emplace_back(reaction.now(), 64 * word + at);
        reaction.send(back, 1);
      });
    }
    return never;
  }
};

struct Lamp final : Component<LampState> {
  Socket<Cable> cables{"cables"};
  Socket<Cable>::In<Pulse> forth{cables, &Cable::forth};
  Socket<Cable>::Out<int> back{cables, &Cable::back};

  explicit Lamp(const sc_core::sc_module_name& name) : Component(name) {}
  LampState initial_state(Setup& setup) const override {
    return {setup.inlet(forth), setup.outlet(back)};
  }
};

struct Pulses : testing::Test {
  Key key{"key"};
  Lamp lamp{"lamp"};

  void plug(Cable& cable) {
    key.cables(cable);
    lamp.cables(cable);
  }
};

TEST_F(Pulses, ArriveAsASetByLaneAndWire) {
  Cable quick(2, 50);
  Cable slow(30, 50);
  plug(quick);
  plug(slow);
  key.plan = {{1, 49, 0}, {0, 7, 28}, {0, 3, 0}, {0, 3, 0}, {1, 0, 1000}};
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(2000);
    EXPECT_EQ(simulation.state(lamp).seen, (Sightings{{2, 3}, {30, 7}, {30, 99}, {1030, 50}}));
    EXPECT_EQ(simulation.state(key).answers, 4);
  });
}

TEST_F(Pulses, AWordOfThemArrivesLikeSingleOnes) {
  // The lamp's first cable comes from elsewhere, so the key's words straddle the lamp's.
  Key other("other");
  Cable first(2, 50);
  other.cables(first);
  lamp.cables(first);
  Cable second(2, 50);
  Cable third(2, 50);
  plug(second);
  plug(third);
  key.words = {{0, 1 | detail::bit(20) | detail::bit(63), 0}, {1, detail::bit(35), 1}, {0, 4, 500}};
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(2000);
    EXPECT_EQ(simulation.state(lamp).seen,
              (Sightings{{2, 50}, {2, 70}, {2, 113}, {3, 149}, {502, 52}}));
  });
}

TEST_F(Pulses, AWordOfThemKeepsEachLanesLatency) {
  Cable quick(2, 3);
  Cable slow(4, 3);
  plug(quick);
  plug(slow);
  key.words = {{0, 0b100010, 0}};
  Simulation simulation;
  simulation.run_until(10);
  EXPECT_EQ(simulation.state(lamp).seen, (Sightings{{2, 1}, {4, 5}}));
}

TEST_F(Pulses, AWordPastTheLastLaneIsAFailure) {
  Cable cable(1, 4);
  plug(cable);
  key.words = {{0, 0b10000, 0}};
  Simulation simulation;
  EXPECT_THAT([&] { simulation.run_until(1); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("lane 1")));
}

TEST_F(Pulses, AMissingWireIsAFailure) {
  Cable cable(1, 4);
  plug(cable);
  key.plan = {{0, 4, 0}};
  Simulation simulation;
  EXPECT_THAT([&] { simulation.run_until(1); },
              testing::ThrowsMessage<ReactionError>(testing::HasSubstr("wire 4 of a link with 4")));
}

TEST_F(Pulses, APortRefusesLinksOfUnequalWidth) {
  Cable narrow(1, 4);
  Cable wide(1, 5);
  plug(narrow);
  plug(wide);
  EXPECT_THAT([] { const Simulation simulation; },
              testing::ThrowsMessage<ModelError>(testing::HasSubstr("'lamp.cables' needs links")));
}

}  // namespace
}  // namespace flitloom::test
