// Chakra execution traces as tasks: a file for each rank, and rank r on node r.
#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <flitloom/config/names.hpp>
#include <flitloom/formats/detail/tasks.hpp>
#include <flitloom/testbench/tasks/detail/builder.hpp>
#include <numeric>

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

class ChakraTasks {
 public:
  ChakraTasks(const Names& files, NodeId nodes, double clock_ghz)
      : clock_ghz_(clock_ghz), builder_(nodes) {
    for (const std::string& file : files) {
      const auto rank = static_cast<NodeId>(ranks_.size());
      for (const ChakraRecord& record : ranks_.emplace_back(read_chakra_records(file))) {
        if (record.type == ChakraRecord::collective && !record.on_host && !record.group.empty()) {
          std::vector<NodeId>& members = groups_[record.group].members;
          members.resize(members.size() + (members.empty() || members.back() != rank ? 1 : 0),
                         rank);
        }
      }
    }
    std::vector<NodeId>& all = groups_[""].members;
    all.resize(ranks_.size());
    std::iota(all.begin(), all.end(), 0);
  }

  TaskGraph read(const Notify& notify) {
    note_absent_ranks(notify);
    for (NodeId rank = 0; rank < ranks_.size(); ++rank) {
      add_rank(rank);
      ranks_[rank] = {};
    }
    if (dropped_needs_ > 0) {
      notify(
          fmt::format("{} control dependencies name records that the traces lack, and are left out",
                      dropped_needs_));
    }
    if (untimed_ > 0) {
      notify(fmt::format("{} computations and memory accesses have no duration, so take no time",
                         untimed_));
    }
    return builder_.finish();
  }

 private:
  struct Group {
    std::vector<NodeId> members;
    std::optional<std::uint32_t> peers;
    std::uint64_t tag = 0;
  };

  /// A trace that is cut between two records looks whole, but for the ranks that are then missing.
  void note_absent_ranks(const Notify& notify) const {
    if (const auto empty = std::ranges::find_if(ranks_, &std::vector<ChakraRecord>::empty);
        empty != ranks_.end()) {
      notify(fmt::format("the trace of rank {} has no records", empty - ranks_.begin()));
    }
    // Groups of one kind have one size, and together have every rank once.
    std::map<std::size_t, std::size_t> members_by_size;
    for (const auto& [name, group] : groups_) {
      members_by_size[group.members.size()] += group.members.size();
    }
    for (const auto& [name, group] : groups_) {
      if (members_by_size[group.members.size()] % ranks_.size() != 0) {
        notify(
            fmt::format("only {} of the {} ranks use the group {}, so its collectives have only "
                        "those members; if it should have more, a trace is cut short",
                        group.members.size(), ranks_.size(), in_quotes(name)));
        return;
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
            builder_.add_dependency(found->second, later);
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

  /// Returns the task's tag.
  std::uint64_t describe(const ChakraRecord& record, Task& task) {
    if (record.type > ChakraRecord::collective) {
      throw TaskError(task, fmt::format("Chakra has no type of record {}", record.type));
    }
    if (record.on_host || record.type < ChakraRecord::send) {
      const bool works = record.type >= ChakraRecord::load;
      const double cycles = static_cast<double>(record.duration_us) * 1000 * clock_ghz_;
      task.operation = Operation::compute;
      task.amount = works ? static_cast<Cycle>(std::round(std::min(cycles, 1e18))) : 0;
      task.on_host = record.on_host || !works;
      untimed_ += !task.on_host && record.duration_us == 0 ? 1 : 0;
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
    Group& group = groups_[record.group];
    if (!group.peers) {
      group.peers = builder_.peer_list(group.members, task);
      group.tag = tags_++;
    }
    task.peers = group.peers.value_or(0);
    return group.tag;
  }

  double clock_ghz_;
  TaskGraphBuilder builder_;
  std::vector<std::vector<ChakraRecord>> ranks_;
  std::map<std::string, Group> groups_;
  std::uint64_t tags_ = 0;
  std::uint64_t dropped_needs_ = 0;
  std::uint64_t untimed_ = 0;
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

TaskGraph read_chakra(const std::string& path, NodeId nodes, double clock_ghz,
                      const Notify& notify) {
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
    TaskGraph graph = ChakraTasks(files, nodes, clock_ghz).read(notify);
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
