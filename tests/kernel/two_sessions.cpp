// A program that joins MPI twice. test_ranks.py starts it.
#include <cstdio>
#include <flitloom/kernel/ranks.hpp>
#include <systemc>

int sc_main(int /*argc*/, char** /*argv*/) {
  for (int round = 0; round < 2; ++round) {
    const flitloom::MpiSession session;
    std::printf("%zu ranks\n", session.ranks().gather(round).size());
  }
  return 0;
}
