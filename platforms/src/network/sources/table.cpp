// The sources of traffic that take the place of the pattern. CONTRIBUTING.md says how to add one.
#include "network/sources/source.hpp"

namespace flitloom::detail {

// Declares and calls a function that a source's own file defines.
#define FLITLOOM_SOURCE(name) \
  [] {                        \
    extern SourceRow name();  \
    return name();            \
  }()

const std::vector<SourceRow>& source_rows() {
  // clang-format off
  static const std::vector<SourceRow> rows = {
      FLITLOOM_SOURCE(trace_file_source),
      FLITLOOM_SOURCE(noxim_table_source),
      FLITLOOM_SOURCE(collective_source),
      FLITLOOM_SOURCE(task_file_source),
      FLITLOOM_SOURCE(chakra_source),
  };
  // clang-format on
  return rows;
}

}  // namespace flitloom::detail
