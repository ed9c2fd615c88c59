// Chakra execution traces as tasks: a file for each rank, and rank r on node r.
#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/tasks.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/testbench/tasks/detail/builder.hpp>
#include <set>
#include <utility>

#include "tasks/chakra_groups.hpp"
#include "tasks/chakra_records.hpp"

namespace flitloom::detail {
namespace {

/// The parts of NAME.RANK.et.
std::optional<std::pair<std::string, NodeId>> name_and_rank(const std::filesystem::path& file) {
  constexpr std::size_t most_digits = 7;
  const std::string rank = file.stem().extension().string();
  if (file.extension() != ".et" || rank.size() < 2 || rank.size() > most_digits + 1 ||
      rank.find_first_not_of("0123456789", 1) != std::string::npos) {
    return std::nullopt;
  }
  return std::pair(file.stem().stem().string(), static_cast<NodeId>(std::stoul(rank.substr(1))));
}

/// By Chakra's CollectiveCommType.
constexpr std::array chakra_collectives = {Operation::all_reduce,     Operation::reduce_to_first,
                                           Operation::all_gather,     Operation::gather,
                                           Operation::scatter,        Operation::broadcast,
                                           Operation::all_to_all,     Operation::reduce_scatter,
                                           Operation::reduce_scatter, Operation::barrier};

std::vector<std::vector<ChakraRecord>> read_ranks(const Names& files) {
  std::vector<std::vector<ChakraRecord>> ranks;
  std::ranges::transform(files, std::back_inserter(ranks), read_chakra_records);
  return ranks;
}

class ChakraTasks {
 public:
  ChakraTasks(const Names& files, const ChakraSystem& system)
      : system_(system),
        builder_(system.nodes),
        ranks_(read_ranks(files)),
        groups_(ranks_, system.sides) {}

  TaskGraph read(const Notify& notify) {
    // A trace that is cut between two records looks whole, but for the ranks that are then missing.
    if (const auto empty = std::ranges::find_if(ranks_, &std::vector<ChakraRecord>::empty);
        empty != ranks_.end()) {
      notify(fmt::format("the trace of rank {} has no records", empty - ranks_.begin()));
    }
    groups_.note_absent_ranks(notify);
    for (NodeId rank = 0; rank < ranks_.size(); ++rank) {
      add_rank(rank);
      ranks_[rank] = {};
    }
    groups_.note_dimensions(notify);
    if (dropped_needs_ > 0) {
      notify(
          fmt::format("{} control dependencies name records that the traces lack, and are left out",
                      dropped_needs_));
    }
    if (untimed_ > 0) {
      notify(fmt::format("{} computations and memory accesses have no duration, so take no time{}",
                         untimed_,
                         roofline_would_help_
                             ? "; traffic.chakra_tera_ops_per_s and traffic.chakra_memory_gb_per_s "
                               "time them by their num_ops and tensor_size"
                             : ""));
    }
    TaskGraph graph = builder_.finish();
    note_cycles(graph, notify);
    note_unused_attributes(graph, notify);
    return graph;
  }

 private:
  void note_cycles(const TaskGraph& graph, const Notify& notify) const {
    if (const std::size_t count = builder_.left_out().size(); count > 0) {
      const auto [earlier, later] = builder_.left_out().front();
      notify(fmt::format(
          "{} left out, such as that of {} on {} in rank {}",
          count == 1 ? std::string("1 control dependency closes a cycle and is")
                     : fmt::format("{} control dependencies close cycles and are", count),
          in_quotes(graph.id(later)), in_quotes(graph.id(earlier)), graph.tasks[later].node));
    }
  }

  void note_unused_attributes(const TaskGraph& graph, const Notify& notify) {
    constexpr std::size_t most_named = 20;
    // Only a receive waits for a task of another rank, which is its send.
    for (TaskId id = 0; !received_bytes_.empty() && id < graph.tasks.size(); ++id) {
      for (const TaskId later : graph.successors(id)) {
        if (const auto found = received_bytes_.find(later);
            found != received_bytes_.end() && graph.tasks[later].node != graph.tasks[id].node &&
            std::cmp_not_equal(found->second, graph.tasks[id].amount)) {
          unused_.emplace("comm_size", "a receive whose send has another");
        }
      }
    }
    Names names;
    for (const auto& [name, holder] : unused_) {
      if (names.size() < most_named) {
        names.push_back(fmt::format("{} of {}", in_quotes(name), holder));
      }
    }
    if (!names.empty()) {
      notify(fmt::format("the traffic does not follow these attributes: {}{}", joined(names, ", "),
                         unused_.size() > most_named ? ", and others" : ""));
    }
  }

  /// Notes the attributes that the record has, and that its task does not reflect.
  void collect_unused(const ChakraRecord& record, const Task& task) {
    const bool computes = task.operation == Operation::compute;
    const bool collective = is_collective(task.operation);
    const bool sends = task.operation == Operation::send;
    const char* const holder =
        collective       ? "a collective"
        : sends          ? "a send"
        : !computes      ? "a receive"
        : record.on_host ? "a record with is_cpu_op"
        : record.type == ChakraRecord::load || record.type == ChakraRecord::store
            ? "a memory access"
            : "a computation";
    const auto note = [&](const std::string& name, bool is_unused) {
      if (is_unused) {
        unused_.emplace(name, holder);
      }
    };
    for (const std::string& name : record.unread) {
      note(name, true);
    }
    if (record.type >= ChakraRecord::load && record.type != ChakraRecord::computation) {
      note("num_ops",
           record.operations && (!computes || task.on_host || system_.tera_ops_per_s == 0));
      note("tensor_size",
           record.tensor_bytes && (!computes || task.on_host || system_.memory_gb_per_s == 0));
    }
    if (computes) {
      note("comm_size", record.bytes > 0);
    } else if (collective) {
      const NodeId root = builder_.so_far().peers_of(task).front();
      note("comm_src", record.source.value_or(root) != root);
      note("comm_dst", record.destination.value_or(root) != root);
      note("comm_tag", record.tag != 0);
      if (std::ranges::count(record.dimensions, false) > 0 && !groups_.heeds_dimensions(record)) {
        unused_.emplace("involved_dim", "a collective that has a group");
      }
    } else {
      note(sends ? "comm_src" : "comm_dst",
           (sends ? record.source : record.destination).value_or(task.node) != task.node);
      if (!sends && record.bytes > 0) {
        received_bytes_.emplace(static_cast<TaskId>(builder_.so_far().tasks.size()),
                                record.bytes.value_or(0));
      }
    }
  }

  void add_rank(NodeId rank) {
    const auto first = static_cast<TaskId>(builder_.so_far().tasks.size());
    std::unordered_map<std::uint64_t, TaskId> ids;
    std::uint32_t number = 0;
    for (const ChakraRecord& record : ranks_[rank]) {
      Task task{.node = rank, .line = ++number};
      const std::uint64_t tag = describe(record, task);
      collect_unused(record, task);
      if (!ids.emplace(record.id,
                       builder_.add(task, fmt::format("{}#{}", record.name, record.id), tag))
               .second) {
        throw TaskError(task, fmt::format("an earlier record has the id {} too", record.id));
      }
    }
    TaskId later = first;
    for (const ChakraRecord& record : ranks_[rank]) {
      for (const auto* needs : {&record.control_needs, &record.data_needs}) {
        for (const std::uint64_t id : *needs) {
          if (const auto found = ids.find(id); found != ids.end()) {
            needs == &record.control_needs ? builder_.add_loose_dependency(found->second, later)
                                           : builder_.add_dependency(found->second, later);
          } else if (needs == &record.control_needs) {
            ++dropped_needs_;
          } else {
            throw TaskError(builder_.so_far().tasks[later],
                            fmt::format("it depends on the id {}, which no record has; the trace "
                                        "may be truncated",
                                        id));
          }
        }
      }
      ++later;
    }
  }

  static std::uint64_t required(const std::optional<std::int64_t>& value, const char* name,
                                std::uint64_t most, const Task& task) {
    if (!value || *value < 0 || static_cast<std::uint64_t>(*value) > most) {
      throw TaskError(task, fmt::format("the attribute {} must be from 0 to {}, but is {}", name,
                                        most, value ? std::to_string(*value) : "missing"));
    }
    return static_cast<std::uint64_t>(*value);
  }

  /// That of the limit which takes longer. Empty if neither applies to the record.
  [[nodiscard]] std::optional<double> roofline_ns(const ChakraRecord& record,
                                                  const Task& task) const {
    std::optional<double> ns;
    const auto limit = [&](std::optional<std::int64_t> amount, const char* name, double per_ns) {
      if (per_ns > 0 && amount.value_or(0) < 0) {
        throw TaskError(
            task, fmt::format("the attribute {} must be a whole number from 0 to 2^63 - 1", name));
      }
      if (per_ns > 0 && amount > 0) {
        ns = std::max(ns.value_or(0), static_cast<double>(amount.value_or(0)) / per_ns);
      }
    };
    limit(record.operations, "num_ops", system_.tera_ops_per_s * 1000);
    limit(record.tensor_bytes, "tensor_size", system_.memory_gb_per_s);
    return ns;
  }

  void describe_computation(const ChakraRecord& record, Task& task) {
    const bool works = record.type >= ChakraRecord::load;
    task.operation = Operation::compute;
    task.on_host = record.on_host || !works;
    const double ns = (task.on_host ? std::nullopt : roofline_ns(record, task))
                          .value_or(static_cast<double>(record.duration_us) * 1000);
    task.amount =
        works ? static_cast<Cycle>(std::round(std::min(ns * system_.clock_ghz, 1e18))) : 0;
    if (!task.on_host && ns == 0) {
      ++untimed_;
      roofline_would_help_ =
          roofline_would_help_ || record.operations > 0 || record.tensor_bytes > 0;
    }
  }

  /// Returns the task's tag.
  std::uint64_t describe(const ChakraRecord& record, Task& task) {
    if (record.type > ChakraRecord::collective) {
      throw TaskError(task, fmt::format("Chakra has no type of record {}", record.type));
    }
    if (record.on_host || record.type < ChakraRecord::send) {
      describe_computation(record, task);
      return 0;
    }
    if (record.type == ChakraRecord::collective) {
      task.operation = chakra_collectives.at(
          required(record.kind, "comm_type", chakra_collectives.size() - 1, task));
    } else {
      task.operation = record.type == ChakraRecord::send ? Operation::send : Operation::receive;
    }
    if (task.operation != Operation::barrier && task.operation != Operation::receive) {
      task.amount = required(record.bytes, "comm_size", TaskGraphBuilder::max_bytes, task);
    }
    if (!is_collective(task.operation)) {
      const bool sends = task.operation == Operation::send;
      const std::uint64_t peer = required(sends ? record.destination : record.source,
                                          sends ? "comm_dst" : "comm_src", ranks_.size() - 1, task);
      task.peers = builder_.peer_list({static_cast<NodeId>(peer)}, task);
      return static_cast<std::uint64_t>(record.tag);
    }
    if (record.mistyped != nullptr) {
      throw TaskError(task, record.mistyped);
    }
    return groups_.join(record, task, builder_);
  }

  const ChakraSystem& system_;
  TaskGraphBuilder builder_;
  std::vector<std::vector<ChakraRecord>> ranks_;
  ChakraGroups groups_;
  std::set<std::pair<std::string, std::string>> unused_;  // Attributes, and what has them.
  std::unordered_map<TaskId, std::int64_t> received_bytes_;
  std::uint64_t dropped_needs_ = 0;
  std::uint64_t untimed_ = 0;
  bool roofline_would_help_ = false;
};

}  // namespace

Names chakra_files(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const bool is_folder = fs::is_directory(path, ignored);
  const auto own = name_and_rank(path);
  if (!is_folder && !own && fs::exists(path, ignored)) {
    return {path};
  }
  std::map<std::string, std::map<NodeId, std::string>> traces;
  for (const auto& entry :
       fs::directory_iterator(is_folder ? fs::path(path) : fs::path(path).parent_path(), ignored)) {
    if (const auto found = name_and_rank(entry.path());
        found &&
        (is_folder || found->first == (own ? own->first : fs::path(path).filename().string()))) {
      traces[found->first][found->second] = entry.path().string();
    }
  }
  if (traces.empty()) {
    throw InputError({path},
                     "there are no Chakra traces here, whose names end in .0.et, .1.et and so on");
  }
  if (traces.size() > 1) {
    throw InputError(
        {path}, fmt::format("this folder has several workloads, such as {} and {}; add "
                            "the name of one to the path",
                            in_quotes(traces.begin()->first), in_quotes(traces.rbegin()->first)));
  }
  Names files;
  for (const auto& [rank, file] : traces.begin()->second) {
    if (rank != files.size()) {
      throw InputError({file},
                       fmt::format("the trace of rank {} is missing beside it", files.size()));
    }
    files.push_back(file);
  }
  return files;
}

TaskGraph read_chakra(const std::string& path, const ChakraSystem& system, const Notify& notify) {
  const NodeId nodes = system.nodes;
  const Names files = chakra_files(path);
  if (files.size() > nodes) {
    throw InputError({path}, fmt::format("the traces are of {} ranks, but the network has {} nodes",
                                         files.size(), nodes));
  }
  if (files.size() < nodes) {
    notify(fmt::format("the traces are of {} rank{}, so only so many of the {} nodes take part",
                       files.size(), files.size() == 1 ? "" : "s", nodes));
  }
  try {
    TaskGraph graph = ChakraTasks(files, system).read(notify);
    if (graph.tasks.empty()) {
      throw InputError({path}, "the traces hold no records");
    }
    return graph;
  } catch (const TaskError& error) {
    throw InputError({files[error.task.node]},
                     fmt::format("record {}: {}", error.task.line, error.what()));
  }
}

}  // namespace flitloom::detail
