// DEVStone's HI model, without work: devstone WIDTH DEPTH EVENTS prints transitions and seconds.
#include <array>
#include <chrono>
#include <flitloom/programs/devs/coupled.hpp>
#include <iostream>
#include <utility>

namespace {

using namespace flitloom::devs;

/// It answers input at once. A source instead sends in each of its first ticks.
struct Stone {
  using Value = int;
  static constexpr std::array inputs = {"in"};
  static constexpr std::array outputs = {"out"};

  int events = 0;
  bool active = false;

  [[nodiscard]] Time advance() const { return active ? 0 : events > 0 ? 1 : passive; }
  static void output(Outbox<int>& send) { send(0, 1); }
  void external(Time /*elapsed*/, Bag<int> /*bag*/) { active = true; }
  void internal() { events -= std::exchange(active, false) ? 0 : 1; }
};

Coupled level(Ensemble<Stone>& stones, int width, int depth) {
  Coupled block("level", {"in"}, {"out"});
  const auto inner =
      depth == 1 ? block.add("last", stones, Stone()) : block.add(level(stones, width, depth - 1));
  block.couple(Coupled::self, "in", inner, "in");
  block.couple(inner, "out", Coupled::self, "out");
  for (int index = 1; depth > 1 && index < width; ++index) {
    const auto stone = block.add("stone_" + std::to_string(index), stones, Stone());
    block.couple(Coupled::self, "in", stone, "in");
    if (index > 1) {
      block.couple(stone - 1, "out", stone, "in");
    }
  }
  return block;
}

}  // namespace

int sc_main(int argc, char** argv) {
  if (argc != 4) {
    std::cerr << "usage: devstone WIDTH DEPTH EVENTS\n";
    return 2;
  }
  const int events = std::stoi(argv[3]);
  Ensemble<Stone> stones;
  Coupled whole("whole");
  const auto source = whole.add("source", stones, Stone{events});
  whole.couple(source, "out", whole.add(level(stones, std::stoi(argv[1]), std::stoi(argv[2]))),
               "in");
  flitloom::make_permanent<System<int>>("devstone", whole);
  flitloom::Simulation simulation({.engine = "sequential"});
  const auto start = std::chrono::steady_clock::now();
  simulation.run_until(static_cast<flitloom::Tick>(events) + 1);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << stones.transitions(simulation) << ' ' << seconds.count() << '\n';
  return 0;
}
