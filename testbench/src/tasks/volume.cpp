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
  double bytes = 0;
  double transfers = 0;
  double receivers = 1;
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
    flow.receivers = task.operation == Operation::read ? 1 : messages;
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
  flow.packets = messages * std::ceil(flits / plan.payload_flits({}));
  flow.bytes = messages * bytes;
  const auto most_bytes = static_cast<double>(plan.design(task.node).transfer_bytes);
  flow.transfers = messages * (most_bytes > 0 ? std::ceil(bytes / most_bytes) : 1);
  return flow;
}

/// `amount` divided by a limit, where 0 stands for none.
double time_for(double amount, double limit) { return limit > 0 ? amount / limit : 0; }

/// The cycles for which a flow occupies its initiator and its target, by what limits each of them.
std::pair<double, double> occupation(const EndpointPlan& plan, const Task& task, const Flow& flow,
                                     const TaskPace& pace) {
  const EndpointDesign& initiator = plan.design(task.node);
  const EndpointDesign& target = plan.design(task.node == flow.from ? flow.to : flow.from);
  const auto service = static_cast<double>(target.service_cycles);
  const double on_link = flow.flits * pace.flit_cycles;
  return {std::max(
              {on_link, time_for(flow.bytes, initiator.bytes_per_cycle),
               flow.transfers * static_cast<double>(initiator.transfer_cycles),
               time_for(flow.transfers * (2 * pace.trip_cycles + service), initiator.outstanding)}),
          std::max({on_link, time_for(flow.bytes, target.bytes_per_cycle),
                    time_for(flow.transfers * service, target.queue)})};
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

// Each task starts as soon as it is ready and its processor or its two ends are free. A graph of
// more tasks is judged by those that can start first.
TaskVolume estimate_volume(const EndpointTraffic& traffic, NodeId nodes, const TaskPace& pace) {
  constexpr std::size_t most_tasks = 100'000;
  constexpr double samples = 64;
  const TaskGraph& graph = *traffic.tasks;
  std::vector<std::uint32_t> needs = graph.count_needs();
  std::vector<TaskId> order;
  for (TaskId id = 0; id < needs.size(); ++id) {
    order.resize(order.size() + (needs[id] == 0 ? 1 : 0), id);
  }
  std::vector<double> ready(needs.size());
  std::vector<double> processor_free(nodes);
  std::vector<double> sender_free(nodes);
  std::vector<double> receiver_busy(nodes);
  std::vector<std::pair<double, double>> spans;
  std::vector<Flow> flows;
  TaskVolume volume;
  for (std::size_t next = 0; next < order.size() && flows.size() < most_tasks; ++next) {
    const Task& task = graph.tasks[order[next]];
    double end =
        std::max(ready[order[next]], static_cast<double>(graph.earliest_cycle(order[next])));
    if (task.operation == Operation::compute) {
      end = processor_free[task.node] =
          std::max(end, processor_free[task.node]) + static_cast<double>(task.amount);
    } else if (const Flow flow = flow_of(traffic, task); flow.flits > 0) {
      auto [sending, receiving] = occupation(traffic.plan, task, flow, pace);
      if (task.operation == Operation::read) {
        std::swap(sending, receiving);
      }
      const double start = std::max(end, sender_free[flow.from]);
      sender_free[flow.from] = start + sending;
      // The flows into a node share it, in whatever order. A collective's go to many.
      receiver_busy[flow.to] += is_transfer(task.operation) ? receiving / flow.receivers : 0;
      end =
          std::max(sender_free[flow.from], receiver_busy[flow.to]) + flow.trips * pace.trip_cycles;
      spans.emplace_back(start, end);
      flows.push_back(flow);
      volume.flits += flow.flits;
      volume.packets += flow.packets;
    }
    const auto release = [&](TaskId later) {
      ready[later] = std::max(ready[later], end);
      order.resize(order.size() + (--needs[later] == 0 ? 1 : 0), later);
    };
    std::ranges::for_each(graph.successors(order[next]), release);
    for (auto found = graph.multicast_receives.lower_bound({order[next], 0});
         found != graph.multicast_receives.end() && found->first.first == order[next]; ++found) {
      release(found->second);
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
