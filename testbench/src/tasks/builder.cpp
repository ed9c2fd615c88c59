#include <fmt/core.h>

#include <flitloom/testbench/tasks/detail/builder.hpp>
#include <functional>
#include <numeric>
#include <utility>

namespace flitloom::detail {
namespace {

/// The members of these send data of their own, which nobody passes on.
bool may_differ_in_size(Operation operation) {
  return operation == Operation::all_to_all || operation == Operation::gather ||
         operation == Operation::scatter;
}

}  // namespace

std::uint32_t TaskGraphBuilder::peer_list(std::vector<NodeId> peers, const Task& user) {
  const auto [found, fresh] = lists_.try_emplace(peers, graph_.peer_lists.size());
  if (fresh) {
    if ((listed_peers_ += peers.size()) > max_listed_peers) {
      throw TaskError(user, "the different lists of peers are past the limit of 200 million nodes");
    }
    graph_.peer_lists.push_back(std::move(peers));
  }
  return found->second;
}

TaskId TaskGraphBuilder::add(Task task, std::string_view id, std::uint64_t tag) {
  const auto own = static_cast<TaskId>(graph_.tasks.size());
  if (own == max_tasks) {
    throw TaskError(task, "the tasks are past the limit of 50 million");
  }
  if (task.operation == Operation::compute) {
    if (task.amount > max_cycles - cycles_) {
      throw TaskError(task, "the computations together are past the limit of 10^16 cycles");
    }
    cycles_ += task.amount;
  } else if (task.amount > max_bytes) {
    throw TaskError(task, "the task is past the limit of 2^40 bytes");
  } else if (is_collective(task.operation)) {
    join_call(task, own, tag);
  } else if (needs_tree(task.operation)) {
    const auto [found, fresh] = trees_.try_emplace(
        {task.node, task.peers, task.operation, task.subnetwork, task.traffic_class},
        graph_.trees.size());
    task.subject = found->second;
    graph_.trees.resize(graph_.trees.size() + (fresh ? 1 : 0), own);
  }
  if (task.operation == Operation::send || task.operation == Operation::multicast ||
      task.operation == Operation::receive) {
    messages_.emplace_back(own, tag);
    receives_ = receives_ || task.operation == Operation::receive;
  }
  graph_.tasks.push_back(task);
  graph_.id_ends.push_back(graph_.all_ids.append(id).size());

  if (last_fence_[task.node] != no_task) {
    add_dependency(last_fence_[task.node], own);
  }
  if (task.operation == Operation::fence) {
    for (const TaskId earlier : std::exchange(since_fence_[task.node], {})) {
      add_dependency(earlier, own);
    }
    last_fence_[task.node] = own;
  } else {
    since_fence_[task.node].push_back(own);
  }
  return own;
}

void TaskGraphBuilder::set_earliest_cycle(TaskId task, Cycle cycle) {
  graph_.earliest_cycles.resize(graph_.tasks.size());
  graph_.earliest_cycles[task] = cycle;
}

void TaskGraphBuilder::add_dependency(TaskId earlier, TaskId later) {
  if (dependencies_.size() == max_dependencies) {
    throw TaskError(graph_.tasks[later], "the dependencies are past the limit of 500 million");
  }
  dependencies_.emplace_back(earlier, later);
}

void TaskGraphBuilder::add_loose_dependency(TaskId earlier, TaskId later) {
  add_dependency(earlier, later);
  loose_.resize(dependencies_.size());
  loose_.back() = true;
}

void TaskGraphBuilder::join_call(Task& task, TaskId id, std::uint64_t tag) {
  const std::vector<NodeId>& peers = graph_.peers_of(task);
  Team& team = teams_[{task.peers, tag}];
  for (auto member = static_cast<std::uint32_t>(team.members.size()); member < peers.size();
       ++member) {
    team.members.emplace(peers[member], member);
    team.calls_made.push_back(0);
  }
  const auto found = team.members.find(task.node);
  if (found == team.members.end()) {
    throw TaskError(task, fmt::format("the peers of a collective are all its nodes, but node {} "
                                      "is not among them",
                                      task.node));
  }
  task.member = found->second;
  const std::uint32_t number = team.calls_made[task.member]++;
  if (number == team.calls.size()) {
    if ((listed_peers_ += peers.size()) > max_listed_peers) {
      throw TaskError(task, "the collectives together are past the limit of 200 million members");
    }
    team.calls.push_back(static_cast<std::uint32_t>(graph_.calls.size()));
    graph_.calls.emplace_back(peers.size(), no_task);
  }
  task.subject = team.calls[number];
  graph_.calls[task.subject][task.member] = id;
}

void TaskGraphBuilder::check_calls() const {
  for (const std::vector<TaskId>& call : graph_.calls) {
    const Task& first = graph_.tasks[std::ranges::min(call)];
    for (std::size_t member = 0; member < call.size(); ++member) {
      if (call[member] == no_task) {
        throw TaskError(first,
                        fmt::format("node {} has no task that takes part in this {}; each member "
                                    "needs one, with the same peers in the same order",
                                    graph_.peers_of(first)[member], name_of(first.operation)));
      }
      if (const Task& own = graph_.tasks[call[member]]; own.operation != first.operation) {
        throw TaskError(own,
                        fmt::format("this {} meets the {} of node {}; all nodes must call "
                                    "their collectives in the same order",
                                    name_of(own.operation), name_of(first.operation), first.node));
      } else if (own.amount != first.amount && !may_differ_in_size(own.operation)) {
        throw TaskError(own,
                        fmt::format("this {} has {} bytes, but that of node {} has {}",
                                    name_of(own.operation), own.amount, first.node, first.amount));
      }
    }
  }
}

void TaskGraphBuilder::match_receives() {
  struct Messages {
    std::vector<TaskId> sends;
    std::size_t receives = 0;
  };
  std::map<std::tuple<NodeId, NodeId, std::uint64_t>, Messages> between;
  for (const auto& [id, tag] : messages_) {
    const Task& task = graph_.tasks[id];
    for (const NodeId peer : graph_.peers_of(task)) {
      if (task.operation == Operation::receive) {
        ++between[{peer, task.node, tag}].receives;
      } else {
        between[{task.node, peer, tag}].sends.push_back(id);
      }
    }
  }
  const auto is_multicast = [&](TaskId id) {
    return graph_.tasks[id].operation == Operation::multicast;
  };
  for (auto& [ends, own] : between) {
    if (std::cmp_greater_equal(std::ranges::count_if(own.sends, std::not_fn(is_multicast)),
                               own.receives)) {
      std::erase_if(own.sends, is_multicast);
    }
    std::ranges::reverse(own.sends);
  }
  for (const auto& [id, tag] : messages_) {
    const Task& task = graph_.tasks[id];
    if (task.operation != Operation::receive) {
      continue;
    }
    for (const NodeId peer : graph_.peers_of(task)) {
      std::vector<TaskId>& left = between[{peer, task.node, tag}].sends;
      if (left.empty()) {
        throw TaskError(
            task, fmt::format("node {} receives from node {}{}, but no send is left for that",
                              task.node, peer, tag > 0 ? fmt::format(" with tag {}", tag) : ""));
      }
      if (const Task& send = graph_.tasks[left.back()];
          task.amount > 0 && task.amount != send.amount) {
        throw TaskError(task, fmt::format("this receive has {} bytes, but its {} has {}",
                                          task.amount, name_of(send.operation), send.amount));
      }
      if (is_multicast(left.back())) {
        graph_.multicast_receives[{left.back(), task.node}] = id;
      } else {
        add_dependency(left.back(), id);
      }
      left.pop_back();
    }
  }
}

void TaskGraphBuilder::list_successors() {
  std::vector<std::uint32_t>& firsts = graph_.first_successors;
  firsts.assign(graph_.tasks.size() + 1, 0);
  for (const auto& [earlier, later] : dependencies_) {
    ++firsts[earlier];
  }
  std::inclusive_scan(firsts.begin(), firsts.end(), firsts.begin());
  graph_.all_successors.resize(dependencies_.size());
  for (const auto& [earlier, later] : dependencies_) {
    graph_.all_successors[--firsts[earlier]] = later;
  }
}

TaskGraph TaskGraphBuilder::finish() {
  check_calls();
  if (receives_) {
    match_receives();
  }
  if (!loose_.empty()) {
    break_cycles();
  }
  const std::size_t lasting = dependencies_.size();
  for (const auto& [multicast, receive] : graph_.multicast_receives) {
    add_dependency(multicast.first, receive);
  }
  list_successors();
  check_for_cycles();
  if (dependencies_.size() > lasting) {
    dependencies_.resize(lasting);
    list_successors();
  }
  return std::move(graph_);
}

}  // namespace flitloom::detail
