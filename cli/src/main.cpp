// The flitloom command.
#include <cstdlib>
#include <flitloom/cli/command_line.hpp>
#include <systemc>

int sc_main(int argc, char** argv) { return flitloom::run_command_line(argc, argv); }

int main(int argc, char** argv) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet.
  setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 0);
  return sc_core::sc_elab_and_sim(argc, argv);
}
