// traffic.tasks: tasks in a CSV file.
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

TaskGraph read_listed_tasks(const TaskInputs& inputs) {
  return read_task_file(inputs.settings.get<std::string>("traffic.tasks"), inputs.network,
                        notices_of(inputs.settings));
}

}  // namespace

SourceRow task_file_source() {
  return {
      path_key("traffic.tasks",
               "A CSV file of computations and transfers that wait for each other, in place of the "
               "traffic pattern. The run ends when the last has finished."),
      read_listed_tasks};
}

}  // namespace flitloom::detail
