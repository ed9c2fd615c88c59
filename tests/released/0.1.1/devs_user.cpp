// A user of the DEVS library at its released path, who links only to flitloom::hw.
#include <flitloom/hw/devs/coupled.hpp>
#include <flitloom/hw/devs/gateway.hpp>

namespace devs = flitloom::devs;

/// It has an event every fifth tick.
struct Clock {
  using Value = int;
  static constexpr std::array inputs = {"in"};
  static constexpr std::array outputs = {"out"};

  int events = 0;

  [[nodiscard]] devs::Time advance() const { return 5; }
  void output(devs::Outbox<int>& send) const { send(0, events); }
  void internal() { ++events; }
  void external(devs::Time /*elapsed*/, devs::Bag<int> /*bag*/) {}
};

int sc_main(int /*argc*/, char** /*argv*/) {
  devs::Ensemble<Clock> clocks;
  devs::Coupled whole("whole");
  whole.add("clock", clocks, Clock{});
  const devs::System<int> system("system", whole);
  flitloom::Simulation simulation({.engine = "sequential"});
  simulation.run_until(22);
  return clocks.ask_all(simulation, &Clock::events) == std::vector{4} ? 0 : 1;
}
