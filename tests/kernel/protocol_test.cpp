// What only the conservative and the optimistic engine do.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/exchange.hpp>

#include "support/engines.hpp"
#include "support/probe.hpp"

namespace flitloom::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Sends the tick in every tick, and keeps the largest number that it received.
struct TickerState {
  Inlet<int> in;
  Outlet<int> out;
  Tick period;
  Tick claimed_ticks;
  int* hidden;
  std::int64_t largest = 0;

  Tick react(Reaction& reaction) {
    const Tick now = reaction.now();
    reaction.for_each_received(in, [&](unsigned /*lane*/, int number) {
      largest = std::max<std::int64_t>(largest, number);
    });
    if (now % period == 0 && out.lanes() > 0) {
      reaction.send(out, hidden != nullptr ? ++*hidden : 1);
    }
    return now + period - now % period;
  }

  [[nodiscard]] Tick promise(Tick quiet_until, unsigned /*output*/) const {
    return quiet_until + claimed_ticks;
  }
};

struct UnrepeatableState : TickerState {
  static constexpr bool irreversible = true;
};

template <class State = TickerState>
class Ticker final : public Component<State> {
 public:
  Inputs<int> in{"in"};
  Outputs<int> out{"out"};
  Tick period = 1;
  Tick claimed_ticks = 0;
  int* hidden = nullptr;

  explicit Ticker(const sc_core::sc_module_name& name) : Component<State>(name) {}

 private:
  State initial_state(Setup& setup) const override {
    return State{TickerState{setup.inlet(in), setup.outlet(out), period, claimed_ticks, hidden}};
  }
};

/// On one thread, so that the order of events is fixed.
SimulationOptions eager(EngineTuning tuning = {}) {
  tuning.grain = 1;
  tuning.window_ticks = 50;
  return {.engine = "optimistic", .threads = 1, .tuning = tuning};
}

TEST(Optimistic, TheCheckNamesAComponentWithHiddenState) {
  int counter = 0;
  Ticker<> honest("honest");
  Ticker<> leaky("leaky");
  const Wire<int> there(honest.out, leaky.in);
  const Wire<int> back(leaky.out, honest.in);
  Simulation(eager({.check = true})).run_until(20);

  leaky.hidden = &counter;
  Simulation simulation(eager({.check = true}));
  EXPECT_THAT([&] { simulation.run_until(20); },
              ThrowsMessage<ReactionError>(AllOf(HasSubstr("'leaky'"), HasSubstr("not restored"))));
}

TEST(Optimistic, AnIrreversibleComponentIsNeverSpeculated) {
  int counter = 0;
  Ticker<> other("other");
  Ticker<UnrepeatableState> careful("careful");
  careful.hidden = &counter;
  const Wire<int> there(other.out, careful.in);
  const Wire<int> back(careful.out, other.in);
  Simulation simulation(eager());
  simulation.run_until(200);
  EXPECT_EQ(counter, 200);
  EXPECT_EQ(simulation.state(other).largest, 199);
  EXPECT_GT(simulation.engine().counters.at("rollbacks"), 0U);
}

TEST(Optimistic, TheReportTellsWhatItCannotRollBack) {
  Ticker<> plain("plain");
  Ticker<UnrepeatableState> first("first");
  Ticker<UnrepeatableState> second("second");
  const Wire<int> there(plain.out, first.in);
  const Wire<int> further(first.out, second.in);
  const EngineReport apart = Simulation(eager({.check = true})).engine();
  EXPECT_EQ(apart.irreversible_example, "first");
  EXPECT_EQ(apart.counters.at("irreversible_components"), 2U);
  EXPECT_EQ(apart.counters.at("irreversible_partitions"), 2U);

  const EngineReport together = Simulation({.engine = "optimistic", .threads = 1}).engine();
  EXPECT_EQ(together.counters.at("irreversible_components"), 2U);
  EXPECT_EQ(together.counters.at("irreversible_partitions"), 1U);
  EXPECT_EQ(Simulation({.engine = "conservative"}).engine().irreversible_example, "");
}

// The irreversible sender lags behind, so each of its messages is a straggler. They change nothing.
TEST(Optimistic, LazinessSavesTheAntimessagesAndTheWorkOfAHarmlessRollback) {
  Ticker<UnrepeatableState> slow("slow");
  Ticker<> middle("middle");
  Ticker<> last("last");
  slow.period = 10;
  const Wire<int> first(slow.out, middle.in);
  const Wire<int> second(middle.out, last.in);
  const auto counters = [](const EngineTuning& tuning) {
    Simulation simulation(eager(tuning));
    simulation.run_until(500);
    return simulation.engine().counters;
  };
  const auto aggressive = counters({.checkpoint_ticks = 2});
  const auto lazy =
      counters({.cancellation = EngineTuning::Cancellation::lazy, .checkpoint_ticks = 2});
  const auto lazier = counters({.lazy_reevaluation = true, .checkpoint_ticks = 2});
  EXPECT_GT(aggressive.at("antimessages"), 100U);
  EXPECT_GT(lazy.at("rollbacks"), 10U);
  EXPECT_EQ(lazy.at("antimessages"), 0U);
  EXPECT_GT(lazier.at("skipped_reevaluations"), 10U);
  EXPECT_LT(2 * lazier.at("reactions"), lazy.at("reactions"));
}

TEST(Optimistic, AFailureThatARollbackUndoesIsNoFailure) {
  Ticker<UnrepeatableState> slow("slow");
  Probe impatient("impatient", [](ProbeState& self, Reaction& reaction) -> Tick {
    if (reaction.now() == 30 && self.log.size() < 30) {
      throw std::runtime_error("messages are missing");
    }
    return reaction.now() < 30 ? 30 : never;
  });
  const Wire<int> wire(slow.out, impatient.in);
  Simulation simulation(eager());
  simulation.run_until(60);
  EXPECT_EQ(simulation.state(impatient).log.size(), 59U);
  EXPECT_GT(simulation.engine().counters.at("rollbacks"), 0U);
}

TEST(Conservative, ABrokenPromiseIsReported) {
  Ticker<> honest("honest");
  Ticker<> liar("liar");
  liar.claimed_ticks = 5;
  const Wire<int> there(honest.out, liar.in);
  const Wire<int> back(liar.out, honest.in);
  Simulation simulation({.engine = "conservative", .threads = 1, .tuning = {.grain = 1}});
  EXPECT_THAT([&] { simulation.run_until(20); },
              ThrowsMessage<ReactionError>(AllOf(HasSubstr("'liar'"), HasSubstr("promised"))));
}

struct MemberState {
  Station<int> station;
  std::vector<std::tuple<Tick, Address, int>> log{};

  Tick react(Reaction& reaction) {
    station.for_each_received(reaction, [&](Address from, int number) {
      log.emplace_back(reaction.now(), from, number);
    });
    if (const Tick turn = 2 - station.address(); reaction.now() <= turn) {
      for (int number = 0; reaction.now() == turn && number < 2; ++number) {
        station.send(reaction, 1, number, 5 - turn);
      }
      return reaction.now() < turn ? turn : never;
    }
    return never;
  }
};

class Member final : public Component<MemberState> {
 public:
  Terminal<int> terminal{"terminal"};
  explicit Member(const sc_core::sc_module_name& name) : Component(name) {}

 private:
  MemberState initial_state(Setup& setup) const override { return {{setup, terminal}}; }
};

TEST(Exchange, MessagesComeBySenderAndThenInTheOrderOfSending) {
  Exchange<int> exchange(3);
  std::deque<Member> members;
  for (const char* name : {"zero", "one", "two"}) {
    members.emplace_back(name).terminal(exchange);
  }
  const decltype(MemberState::log) expected = {{8, 0, 0}, {8, 0, 1}, {8, 1, 0},
                                               {8, 1, 1}, {8, 2, 0}, {8, 2, 1}};
  on_every_engine([&](Simulation& simulation) {
    simulation.run_until(20);
    EXPECT_EQ(simulation.state(members[1]).log, expected);
  });
}

}  // namespace
}  // namespace flitloom::test
