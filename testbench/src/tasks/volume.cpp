#include <cmath>
#include <flitloom/testbench/tasks/detail/volume.hpp>

namespace flitloom::detail {
namespace {

/// What one task sends, as if all went to its first peer.
struct Flow {
  NodeId from = 0;
  NodeId to = 0;
  double flits = 0;
  double packets = 0;
  double trips = 1;  ///< Those that follow one another.
};

Flow flow_of(const EndpointTraffic& traffic, const Task& task) {
  const TaskGraph& graph = *traffic.tasks;
  const EndpointPlan& plan = traffic.plan;
  Flow flow{task.node};
  auto bytes = static_cast<double>(task.amount);
  double messages = 0;
  if (is_transfer(task.operation)) {
    flow.to = graph.peers_of(task).front();
    messages = needs_tree(task.operation) ? 1 : static_cast<double>(graph.peers_of(task).size());
  } else if (is_collective(task.operation)) {
    const CollectiveSchedule schedule(task.operation, traffic.algorithm,
                                      static_cast<std::uint32_t>(graph.calls[task.subject].size()));
    if (const auto first = schedule.message(task.member, 0, task.amount)) {
      flow.to = graph.peers_of(task)[first->to];
      bytes = static_cast<double>(first->bytes);
      messages = std::max(schedule.arrivals(task.member), 1U);
      flow.trips = traffic.algorithm == Algorithm::ring ? messages : 1;
    }
  }
  if (task.operation == Operation::read) {
    std::swap(flow.from, flow.to);
  }
  const double flits = std::max(std::ceil(bytes / plan.flit_bytes[task.subnetwork]), 1.0);
  flow.flits = messages * flits;
  flow.packets = messages * std::ceil(flits / plan.payload_flits(Access::send));
  return flow;
}

double length_of_union(std::vector<std::pair<double, double>> spans) {
  std::ranges::sort(spans);
  double length = 0;
  double reached = 0;
  for (const auto& [start, end] : spans) {
    length += std::max(end, reached) - std::max(start, reached);
    reached = std::max(end, reached);
  }
  return length;
}

}  // namespace

// Each task starts as soon as it is ready and its processor or its link is free. A graph of more
// tasks is judged by those that can start first.
TaskVolume estimate_volume(const EndpointTraffic& traffic, NodeId nodes, double trip_cycles) {
  constexpr std::size_t most_tasks = 100'000;
  constexpr double samples = 64;
  const TaskGraph& graph = *traffic.tasks;
  std::vector<std::uint32_t> needs(graph.tasks.size());
  for (const TaskId later : graph.all_successors) {
    ++needs[later];
  }
  std::vector<TaskId> order;
  for (TaskId id = 0; id < needs.size(); ++id) {
    order.resize(order.size() + (needs[id] == 0 ? 1 : 0), id);
  }
  std::vector<double> ready(needs.size());
  std::vector<double> processor_free(nodes);
  std::vector<double> link_free(nodes);
  std::vector<std::pair<double, double>> spans;
  std::vector<Flow> flows;
  TaskVolume volume;
  for (std::size_t next = 0; next < order.size() && flows.size() < most_tasks; ++next) {
    const Task& task = graph.tasks[order[next]];
    double end = ready[order[next]];
    if (task.operation == Operation::compute) {
      end = processor_free[task.node] =
          std::max(end, processor_free[task.node]) + static_cast<double>(task.amount);
    } else if (const Flow flow = flow_of(traffic, task); flow.flits > 0) {
      const double start = std::max(end, link_free[flow.from]);
      link_free[flow.from] = start + flow.flits;
      end = link_free[flow.from] + flow.trips * trip_cycles;
      spans.emplace_back(start, end);
      flows.push_back(flow);
      volume.flits += flow.flits;
      volume.packets += flow.packets;
    }
    for (const TaskId later : graph.successors(order[next])) {
      ready[later] = std::max(ready[later], end);
      order.resize(order.size() + (--needs[later] == 0 ? 1 : 0), later);
    }
  }
  volume.busy_cycles = length_of_union(std::move(spans));
  double passed = 0;
  for (const Flow& flow : flows) {
    passed += flow.flits;
    volume.samples.resize(static_cast<std::size_t>(std::lround(samples * passed / volume.flits)),
                          {flow.from, flow.to});
  }
  return volume;
}

}  // namespace flitloom::detail
