// Tasks as rows of CSV.
#include <fmt/core.h>

#include <flitloom/config/detail/csv_reader.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/tasks.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/testbench/tasks/detail/builder.hpp>

namespace flitloom::detail {
namespace {

constexpr std::size_t max_id_bytes = 1000;

std::vector<std::string_view> words_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t at = text.find_first_not_of(separators); at != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, at);
    words.push_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end);
  }
  return words;
}

class TaskFile {
 public:
  TaskFile(const std::string& path, const TaskNetwork& network)
      : table_(path, {{{"id"}, false},
                      {{"node"}},
                      {{"operation"}, true, false, true},
                      {{"peers", "peer"}, false},
                      {{"bytes"}, false},
                      {{"cycles"}, false},
                      {{"network", "subnetwork"}, false},
                      {{"class"}, false},
                      {{"after"}, false},
                      {{"earliest_cycle", "earliest cycle"}, false}}),
        network_(network),
        builder_(network.nodes) {}

  TaskGraph read(const Notify& notify) {
    if (!table_.find_header([&](const std::string& line) { return reads_version(line); })) {
      throw InputError({table_.origin().source},
                       "a task file needs a header with at least the columns node and operation");
    }
    while (table_.next()) {
      read_row();
    }
    if (builder_.so_far().tasks.empty()) {
      throw InputError({table_.origin().source}, "the file holds no tasks");
    }
    for (const auto& [id, later] : forward_) {
      depend(id, later);
    }
    for (const std::string& notice : table_.notices()) {
      notify(notice);
    }
    for (const auto& [what, line] : idle_cells_) {
      notify(fmt::format("{}:{}: {}", table_.origin().source, line, what));
    }
    return builder_.finish();
  }

 private:
  enum Column : std::uint8_t {
    id,
    node,
    operation,
    peers,
    bytes,
    cycles,
    subnetwork,
    kind,
    after,
    earliest
  };

  [[nodiscard]] bool reads_version(std::string_view line) const {
    constexpr std::string_view mark = "# flitloom tasks format ";
    line.remove_prefix(line.starts_with('"') ? 1 : 0);
    if (!line.starts_with(mark)) {
      return false;
    }
    line.remove_prefix(mark.size());
    if (line.substr(0, line.find_first_not_of("0123456789")) != "1") {
      table_.refuse("this release reads task files of format 1; use a later one");
    }
    return true;
  }

  void read_row() {
    Task task{.node = static_cast<NodeId>(table_.number(node, 0, network_.nodes - 1)),
              .line = table_.origin().line,
              .operation = read_operation()};
    const bool computes = task.operation == Operation::compute;
    const bool has_peers = !computes && task.operation != Operation::fence;
    const bool moves = has_peers && task.operation != Operation::receive;
    const bool has_bytes = moves && task.operation != Operation::barrier;
    if (computes || has_bytes) {
      require(computes ? cycles : bytes, task);
      task.amount = computes ? table_.number(cycles, 0, TaskGraphBuilder::max_cycles)
                             : table_.number(bytes, 0, TaskGraphBuilder::max_bytes);
    }
    if (task.operation == Operation::receive && !table_.cell(bytes).empty()) {
      task.amount = table_.number(bytes, 0, TaskGraphBuilder::max_bytes);
    }
    if (moves) {
      read_channels(task);
    }
    if (has_peers) {
      require(peers, task);
      task.peers = read_peers(task);
    }
    note_idle(cycles, !computes, task);
    note_idle(bytes, !has_bytes && task.operation != Operation::receive, task);
    note_idle(peers, !has_peers, task);

    const std::string_view own_id = table_.cell(id);
    if (own_id.size() > max_id_bytes) {
      table_.refuse("the id is past the limit of 1,000 bytes");
    }
    const TaskId added = builder_.add(task, own_id);
    if (!table_.cell(earliest).empty()) {
      builder_.set_earliest_cycle(added, table_.number(earliest, 0, TaskGraphBuilder::max_cycles));
    }
    if (!own_id.empty()) {
      name(std::string(own_id), added);
    }
    for (const std::string_view earlier : words_of(table_.cell(after), " \t")) {
      if (ids_.contains(std::string(earlier))) {
        depend(std::string(earlier), added);
      } else {
        forward_.emplace_back(earlier, added);
      }
    }
  }

  void name(std::string own_id, TaskId task) {
    if (const auto [found, fresh] = ids_.try_emplace(std::move(own_id), task); !fresh) {
      table_.refuse(fmt::format("the id {} is already that of line {}", in_quotes(found->first),
                                builder_.so_far().tasks[found->second].line));
    }
  }

  void depend(const std::string& earlier, TaskId later) {
    const auto found = ids_.find(earlier);
    if (found == ids_.end()) {
      throw TaskError(
          builder_.so_far().tasks[later],
          fmt::format(
              "after names {}, but no task has that id{}", in_quotes(earlier),
              earlier.find_first_of(",;") != std::string::npos ? "; separate ids by blanks" : ""));
    }
    builder_.add_dependency(found->second, later);
  }

  Operation read_operation() {
    const std::string text(table_.cell(operation));
    if (const auto found = operations_.find(text); found != operations_.end()) {
      return found->second;
    }
    const Names names(operation_names.begin(), operation_names.end());
    const auto known = match_name(text, names);
    if (!known) {
      table_.refuse(fmt::format("there is no operation {}; did you mean '{}'? There are {}",
                                in_quotes(text), nearest_name(text, names), joined(names, ", ")));
    }
    const auto found = static_cast<Operation>(std::ranges::find(names, *known) - names.begin());
    if (needs_tree(found) && !network_.lacks_trees.empty()) {
      table_.refuse(fmt::format("the operation {} {}", name_of(found), network_.lacks_trees));
    }
    return operations_[text] = found;
  }

  static const char* column_name(Column column) {
    return column == peers ? "peers" : column == bytes ? "bytes" : "cycles";
  }

  void require(Column column, const Task& task) const {
    if (table_.cell(column).empty()) {
      table_.refuse(fmt::format("the operation {} needs a value in the column {}",
                                name_of(task.operation), column_name(column)));
    }
  }

  /// A spreadsheet may have a 0 in every cell that does not apply.
  void note_idle(Column column, bool idle, const Task& task) {
    if (idle && !table_.cell(column).empty() && to_whole_number(table_.cell(column)) != 0) {
      idle_cells_.try_emplace(fmt::format("the column {} has no effect on the operation {}",
                                          column_name(column), name_of(task.operation)),
                              task.line);
    }
  }

  void read_channels(Task& task) const {
    if (const std::string_view text = table_.cell(subnetwork); !text.empty()) {
      const std::uint64_t number = to_whole_number(text).value_or(network_.subnetworks.size());
      if (number >= network_.subnetworks.size()) {
        table_.refuse(fmt::format("there is no network {}, since network.subnetworks is {}",
                                  in_quotes(text), network_.subnetworks.size()));
      }
      task.subnetwork = static_cast<std::uint8_t>(number);
    }
    task.traffic_class = network_.usual_class;
    if (const std::string_view text = table_.cell(kind); !text.empty()) {
      const Names& names = network_.classes;
      const auto named = std::ranges::find(names, text);
      const std::uint64_t number = named != names.end()
                                       ? static_cast<std::uint64_t>(named - names.begin())
                                       : to_whole_number(text).value_or(~0ULL);
      if (number >= std::max<std::size_t>(names.size(), 1)) {
        table_.refuse(fmt::format("there is no class {}; {}", in_quotes(text),
                                  names.empty() ? "give each class a table, such as [class.0] "
                                                  "and [class.1], with its priority"
                                                : "the classes are " + joined(names, ", ")));
      }
      task.traffic_class = static_cast<std::uint8_t>(number);
    }
    if (table_.cell(subnetwork).empty()) {
      task.subnetwork = network_.class_subnetworks[task.traffic_class];
    }
  }

  [[nodiscard]] NodeId read_node(std::string_view text) const {
    const auto number = to_whole_number(text);
    if (!number || text.ends_with(",0")) {
      table_.refuse(fmt::format(
          "peers are node numbers, ranges such as 0..9 or rectangles such as box:0..9, with blanks "
          "between them; not {}",
          in_quotes(text)));
    }
    if (*number >= network_.nodes) {
      table_.refuse(fmt::format("there is no node {} for a peer; the nodes are 0 to {}", *number,
                                network_.nodes - 1));
    }
    return static_cast<NodeId>(*number);
  }

  /// In the order of their numbers.
  [[nodiscard]] std::vector<NodeId> rectangle(const TaskNetwork::Grid& grid, NodeId corner,
                                              NodeId other) const {
    std::vector<NodeId> nodes = {0};
    NodeId stride = 1;
    for (const std::uint32_t side : grid.sides) {
      const NodeId one = corner / stride % side;
      const NodeId two = other / stride % side;
      std::vector<NodeId> wider;
      for (NodeId place = std::min(one, two); place <= std::max(one, two); ++place) {
        for (const NodeId lower : nodes) {
          wider.push_back(lower + place * stride);
        }
      }
      nodes = std::move(wider);
      stride *= side;
    }
    if (std::max(corner, other) >= stride) {
      table_.refuse("an extra node has no place in the grid, so it cannot be the corner of a box");
    }
    if (grid.die_nodes > 0 && corner / grid.die_nodes != other / grid.die_nodes) {
      table_.refuse("the corners of a box must be on one die; give a box for each die");
    }
    return nodes;
  }

  /// It may also count down.
  static std::vector<NodeId> range(NodeId first, NodeId last) {
    std::vector<NodeId> nodes = {first};
    while (nodes.back() != last) {
      nodes.push_back(first < last ? nodes.back() + 1 : nodes.back() - 1);
    }
    return nodes;
  }

  std::uint32_t read_peers(const Task& task) {
    const std::string_view text = table_.cell(peers);
    const std::string key = static_cast<char>(task.subnetwork) + std::string(text);
    if (const auto found = lists_.find(key); found != lists_.end()) {
      return found->second;
    }
    std::vector<NodeId> nodes;
    for (const std::string_view word : words_of(text, " \t")) {
      const std::size_t dots = word.find("..");
      if (dots == std::string_view::npos) {
        nodes.push_back(read_node(word));
      } else if (nodes.size() <= network_.nodes) {
        const std::size_t first = word.starts_with("box:") ? 4 : 0;
        const NodeId one = read_node(word.substr(first, dots - first));
        const NodeId other = read_node(word.substr(dots + 2));
        std::ranges::copy(first > 0 ? rectangle(network_.subnetworks[task.subnetwork], one, other)
                                    : range(one, other),
                          std::back_inserter(nodes));
      }
    }
    std::vector<NodeId> sorted = nodes;
    std::ranges::sort(sorted);
    if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end()) {
      table_.refuse(fmt::format("node {} is among the peers twice", *twice));
    }
    return lists_[key] = builder_.peer_list(std::move(nodes), task);
  }

  CsvReader table_;
  const TaskNetwork& network_;
  TaskGraphBuilder builder_;
  std::unordered_map<std::string, TaskId> ids_;
  std::vector<std::pair<std::string, TaskId>> forward_;    // Ids that were not yet known.
  std::unordered_map<std::string, Operation> operations_;  // By their text, as are the next.
  std::unordered_map<std::string, std::uint32_t> lists_;
  std::map<std::string, std::uint32_t> idle_cells_;  // A notice, and the first line to deserve it.
};

}  // namespace

TaskGraph read_task_file(const std::string& path, const TaskNetwork& network,
                         const Notify& notify) {
  try {
    return TaskFile(path, network).read(notify);
  } catch (const TaskError& error) {
    throw InputError({path, error.task.line}, error.what());
  }
}

}  // namespace flitloom::detail
