// A small host: every node reads 100 cache lines from the last node, one after another.
#include <flitloom/embed/network.hpp>
#include <iostream>

namespace {

constexpr std::uint64_t request_bytes = 8;
constexpr std::uint64_t line_bytes = 64;
constexpr std::uint64_t reads = 100;

void read_lines(flitloom::embed::Network& network) {
  const std::uint32_t memory = network.nodes() - 1;
  for (std::uint32_t core = 0; core < memory; ++core) {
    network.send({core, memory, request_bytes, 1});
  }
  // A tag counts the reads of its core.
  while (network.outstanding() > 0) {
    network.advance();
    if (const auto request = network.peek(memory);
        request && network.can_send(memory, line_bytes)) {
      network.send({memory, request->source, line_bytes, request->tag});
      network.receive(memory);
    }
    for (std::uint32_t core = 0; core < memory; ++core) {
      if (const auto line = network.receive(core); line && line->tag < reads) {
        network.send({core, memory, request_bytes, line->tag + 1});
      }
    }
  }
}

}  // namespace

int main(int count, char** words) {
  if (count < 2) {
    std::cerr << "usage: host FILE [KEY=VALUE ...]\n";
    return 2;
  }
  try {
    flitloom::embed::Network network(words[1], {words + 2, words + count});
    read_lines(network);
    const flitloom::embed::Results results = network.results();
    std::cout << results.numbers.at("packets.delivered") << " messages in " << network.now()
              << " cycles, with a mean latency of " << results.numbers.at("latency.mean") << '\n';
  } catch (const flitloom::embed::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
