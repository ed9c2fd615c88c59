// Makes, uses and destroys networks one after another, and then steps an empty one. It prints the
// seconds of the former, and the nanoseconds a cycle of the latter.
#include <chrono>
#include <cstdio>
#include <flitloom/embed/network.hpp>

int main(int count, char** words) {
  using Clock = std::chrono::steady_clock;
  if (count < 3) {
    std::puts("usage: embed_life NETWORKS FILE [KEY=VALUE ...]");
    return 2;
  }
  const auto use_one = [&] {
    flitloom::embed::Network network(words[2], {words + 3, words + count});
    network.send({0, network.nodes() - 1, 64});
    while (!network.receive(network.nodes() - 1)) {
      network.advance();
    }
    return network;
  };
  const Clock::time_point start = Clock::now();
  for (auto left = std::stoul(words[1]); left > 0; --left) {
    use_one();
  }
  const std::chrono::duration<double> making = Clock::now() - start;

  constexpr int empty_cycles = 20'000'000;
  flitloom::embed::Network network = use_one();
  const Clock::time_point emptied = Clock::now();
  for (int cycle = 0; cycle < empty_cycles; ++cycle) {
    network.advance();
  }
  const std::chrono::duration<double, std::nano> idling = Clock::now() - emptied;
  std::printf("%.4f %.3f\n", making.count(), idling.count() / empty_cycles);
}
