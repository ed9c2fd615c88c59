// The sources of traffic that take the place of the pattern. CONTRIBUTING.md says how to add one.
#include "network/sources/source.hpp"

namespace flitloom::detail {

// Each is defined in a file of its own. Declare a new one here, and add it to the rows.
SourceRow trace_file_source();
SourceRow noxim_table_source();
SourceRow collective_source();
SourceRow task_file_source();
SourceRow chakra_source();

const std::vector<SourceRow>& source_rows() {
  static const std::vector<SourceRow> rows = {
      trace_file_source(), noxim_table_source(), collective_source(),
      task_file_source(),  chakra_source(),
  };
  return rows;
}

}  // namespace flitloom::detail
