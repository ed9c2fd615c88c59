#include <flitloom/testbench/axi/detail/traffic.hpp>

#include "axi/shapes.hpp"

namespace flitloom::detail::axi {

Traffic::Traffic(Bench& bench, std::uint64_t seed, bool is_varied)
    : bench_(bench),
      plan_(bench.plan),
      is_varied_(is_varied),
      random_(seed, "bursts"),
      ranges_(plan_.targets() + 1),
      waiting_(plan_.design.managers) {
  const EndpointTraffic& traffic = *plan_.traffic;
  for (const Range& range : plan_.ranges) {
    ranges_[range.target].push_back(range);
  }
  for (const Agent& agent : traffic.agents) {
    for (std::size_t place = 0; place < agent.nodes.size(); ++place) {
      const std::string name = plan_.design.ports[agent.nodes[place]].name + "." + agent.name;
      agents_.emplace_back(agent.nodes[place],
                           AgentState(agent, place, static_cast<std::uint32_t>(agents_.size()),
                                      {seed, name}, {seed, name + ".addresses"}));
    }
  }
  for (NodeId node = 0; node < plan_.design.managers; ++node) {
    next_offsets_.push_back(random_.bits() / 2 / page_bytes * page_bytes);
    for (unsigned own = 0; own < traffic.plan.requests.size(); ++own) {
      if (const Workload& workload = plan_.workload.of_class(own);
          traffic.requests[own].initiators[node]) {
        requesters_.push_back(
            {node,
             own,
             {workload, {seed + own, plan_.design.ports[node].name}},
             workload.process == Process::batch ? workload.batch_packets : never});
      }
    }
  }
  if (traffic.tasks) {
    tasks_.emplace(*traffic.tasks, traffic.plan, traffic.algorithm, traffic.nodes);
  }
  begin_measuring();
}

void Traffic::begin_measuring() {
  measured_ = {std::vector<Meter>(plan_.design.managers), {.first_cycle = now_}};
  measured_.offered_flits = -due_but_not_made().first;
}

std::pair<double, std::uint64_t> Traffic::due_but_not_made() const {
  std::pair<double, std::uint64_t> found;
  for (const Requester& own : requesters_) {
    for (Offers offers = own.offers; own.batch == never && offers.cycle() < now_;
         offers.advance(plan_.workload.of_class(own.traffic_class))) {
      found.first += offers.flits() > 0 ? flits_of(own.traffic_class) : 0;
      found.second += offers.flits() > 0 ? 1U : 0U;
    }
  }
  return found;
}

Traffic::Measurement Traffic::measurement() const {
  Measurement found = measured_;
  const auto [flits, requests] = due_but_not_made();
  found.offered_flits += flits;
  found.backlog = requests;
  const std::vector<Agent>& all = plan_.traffic->agents;
  found.transfers.agents.resize(all.size());
  const auto count_late = [&](const Agent& agent, const auto& due_before) {
    found.transfers.agents[static_cast<std::size_t>(&agent - all.data())].overdue +=
        due_before(now_ - std::min(now_, agent.deadline_cycles));
  };
  for (const auto& [node, own] : agents_) {
    found.backlog += own.excess() - std::min<std::uint64_t>(own.excess(), plan_.outstanding);
    count_late(own.agent(), [&, &state = own](Cycle cycle) { return state.due_before(cycle); });
  }
  for (const Job& job : jobs_) {
    if (job.order.of_agent && job.bytes_left + job.open_bursts > 0) {
      count_late(agents_[job.order.id].second.agent(),
                 [&](Cycle cycle) { return job.order.given < cycle ? 1U : 0U; });
    }
  }
  return found;
}

bool Traffic::has_finished() const {
  return tasks_ ? tasks_->has_finished()
                : std::ranges::all_of(
                      requesters_, [](const Requester& own) { return own.batch + own.open == 0; });
}

void Traffic::add(NodeId node, const Order& order) {
  if (free_jobs_.empty()) {
    free_jobs_.push_back(static_cast<std::uint32_t>(jobs_.size()));
    jobs_.emplace_back();
  }
  const std::uint64_t bytes = std::max<std::uint64_t>(order.bytes, 1);
  jobs_[free_jobs_.back()] = {order, node, order.of_agent ? order.address : next_offsets_[node],
                              bytes};
  next_offsets_[node] += std::bit_ceil(std::min(bytes, page_bytes));
  waiting_[node][fetches(order.access) ? 0 : 1].push_back(free_jobs_.back());
  free_jobs_.pop_back();
}

// A request that would only wait is not made yet, so an overloaded manager needs no more memory.
void Traffic::make_requests(Requester& own) {
  const EndpointTraffic& traffic = *plan_.traffic;
  const Workload& workload = plan_.workload.of_class(own.traffic_class);
  const std::uint32_t limit = traffic.plan.design(own.node).outstanding;
  const bool is_batch = own.batch != never;
  for (; own.batch > 0 && (is_batch || own.offers.cycle() <= now_) &&
         own.open < (limit > 0 ? limit : 2 * plan_.outstanding);
       own.offers.advance(workload)) {
    if (own.offers.flits() > 0) {
      Order order = traffic.plan.request(own.traffic_class, own.offers.kind());
      order.given = is_batch ? now_ : own.offers.cycle();
      for (bool is_cut_off = true; is_cut_off;) {
        order.peer = workload.destination(own.node, traffic.nodes, random_);
        is_cut_off = plan_.unconnected.contains({own.node, order.peer - plan_.design.managers});
      }
      order.id = static_cast<std::uint32_t>(&own - requesters_.data());
      add(own.node, order);
      ++own.open;
      own.batch -= is_batch ? 1 : 0;
      measured_.offered_flits += flits_of(own.traffic_class);
    }
  }
}

// A burst whose addresses are in use moves on to the next ones.
bool Traffic::start_burst(std::uint32_t tag) {
  constexpr unsigned most_tries = 64;
  Job& job = jobs_[tag];
  const auto target = static_cast<std::uint32_t>(job.order.peer - plan_.design.managers);
  const std::vector<Range>& ranges = ranges_[target];
  for (unsigned tries = 0; tries < most_tries; ++tries) {
    const Range& range = ranges[job.offset / page_bytes % ranges.size()];
    const std::uint64_t offset = range.last - range.first == never
                                     ? job.offset
                                     : job.offset % (range.last - range.first + 1);
    const Burst own = shape(plan_,
                            {static_cast<std::uint16_t>(job.node), !fetches(job.order.access),
                             range.first + offset, job.bytes_left, target},
                            is_varied_, random_);
    job.offset += bytes_of(plan_, own);
    if (bench_.try_to_start(own, tag)) {
      job.bytes_left -= std::min(job.bytes_left, bytes_of(plan_, own));
      ++job.open_bursts;
      return true;
    }
  }
  ++measured_.waits_for_addresses;
  return false;
}

void Traffic::start_bursts(NodeId node, bool writes) {
  std::deque<std::uint32_t>& waiting = waiting_[node][writes ? 1 : 0];
  while (!waiting.empty() && bench_.has_room(node, writes) && start_burst(waiting.front())) {
    Job& job = jobs_[waiting.front()];
    if (job.begun == never && tasks_ && !job.order.of_agent) {
      tasks_->note_begun(job.order.id, now_);
    }
    job.begun = std::min(job.begun, now_);
    if (job.bytes_left == 0) {
      waiting.pop_front();
    }
  }
}

void Traffic::finish(const Job& job) {
  const Order& order = job.order;
  TransferStatistics::Sample sample{order.bytes, job.begun - order.given, now_ - job.begun, now_};
  if (order.of_agent) {
    AgentState& own = agents_[order.id].second;
    own.note_answer(now_);
    sample.agent = static_cast<std::uint16_t>(&own.agent() - plan_.traffic->agents.data() + 1);
    sample.is_late = now_ - order.given > own.agent().deadline_cycles;
  } else if (tasks_) {
    for (std::uint64_t left = plan_.traffic->plan.transfers(job.node, order); left > 0; --left) {
      tasks_->note_transfer(order.id);
    }
  } else {
    --requesters_[order.id].open;
    measured_.accepted_flits += flits_of(order.traffic_class);
  }
  measured_.transfers.add(sample);
  measured_.managers[job.node].bytes += order.bytes;
  measured_.managers[job.node].round_trip.add(now_ - job.begun);
  measured_.digest.add({job.node, order.peer, order.given, now_});
}

void Traffic::step() {
  if (tasks_) {
    tasks_->advance(now_);
    for (const auto& [node, order] : std::exchange(tasks_->orders, {})) {
      add(node, order);
    }
  }
  for (auto& [node, own] : agents_) {
    own.note_time(now_);
    while (const std::optional<Order> order = own.next_order(now_)) {
      add(node, *order);
    }
  }
  for (Requester& own : requesters_) {
    make_requests(own);
  }
  for (NodeId node = 0; node < plan_.design.managers; ++node) {
    start_bursts(node, false);
    start_bursts(node, true);
  }
  bench_.step();
  for (const std::uint32_t tag : bench_.completions()) {
    if (Job& job = jobs_[tag]; --job.open_bursts == 0 && job.bytes_left == 0) {
      finish(job);
      free_jobs_.push_back(tag);
    }
  }
  ++now_;
}

}  // namespace flitloom::detail::axi
