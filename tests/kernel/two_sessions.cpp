// A program that joins MPI twice, or with an argument exits on one rank. test_ranks.py starts it.
#include <cstdio>
#include <cstdlib>
#include <flitloom/kernel/ranks.hpp>
#include <systemc>

int sc_main(int argc, char** /*argv*/) {
  for (int round = 0; round < 2; ++round) {
    const flitloom::MpiSession session;
    if (argc > 1 && session.ranks().rank() == 1) {
      std::exit(1);  // NOLINT(concurrency-mt-unsafe): it has one thread of its own.
    }
    std::printf("%zu ranks\n", session.ranks().gather(round).size());
  }
  return 0;
}
