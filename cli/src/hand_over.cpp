// Loading MPI's libraries takes a fifth of the command's start, so `flitloom` is linked without
// them, and under mpirun becomes `flitloom-mpi`, which lies beside it.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <flitloom/kernel/host.hpp>

namespace {

// The C library passes the program's arguments to functions of this kind.
[[gnu::constructor]] void hand_over(int /*argc*/, char** argv) {
  if (flitloom::detail::launched_with_others()) {
    std::error_code ignored;
    const std::filesystem::path other =
        std::filesystem::read_symlink("/proc/self/exe", ignored).replace_filename("flitloom-mpi");
    execv(other.c_str(), argv);
    std::perror(("flitloom: several ranks need " + other.string()).c_str());
    std::_Exit(EXIT_FAILURE);
  }
}

}  // namespace
