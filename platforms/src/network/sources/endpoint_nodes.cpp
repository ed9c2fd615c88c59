// The nodes of tasks, of agents and of synthetic requests, which are endpoints.
#include <algorithm>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/dispatcher.hpp>
#include <flitloom/testbench/tasks/detail/endpoint_group.hpp>
#include <numeric>

#include "network/report/endpoint_results.hpp"
#include "network/sources/nodes.hpp"

namespace flitloom::detail {
namespace {

std::uint64_t sum_over_ranks(const Simulation& simulation, std::uint64_t own) {
  const std::vector<std::uint64_t> all = simulation.ranks().gather(own);
  return std::accumulate(all.begin(), all.end(), std::uint64_t{0});
}

class EndpointNodes final : public Nodes {
 public:
  EndpointNodes(const NetworkConfig& config, Routers& routers, const Tallies& tallies)
      : routers_(routers), setting_{config.plan->endpoints, config.workload, routers,
                                    tallies.statistics,     tallies.log,     tallies.deliveries} {
    const bool has_tasks = config.plan->endpoints->tasks != nullptr;
    const bool needs_notes = config.plan->endpoints->needs_notes();
    routers.populate(
        [&](NodeGroup& group) -> NodeGroup::SourceMaker {
          const auto notes =
              needs_notes ? std::make_shared<Terminal<EndpointNote>>("notes") : nullptr;
          if (notes) {
            (*notes)(notes_);
          }
          return [this, &group, notes](Setup& setup) {
            return Boxed<Source>(
                std::make_shared<EndpointGroup>(setup, group, setting_, notes.get()));
          };
        },
        false);  // Their queues are too long to copy in every cycle.
    if (has_tasks) {
      auto& made =
          make_permanent<TaskDispatcher>("dispatcher", config.plan->endpoints, routers.places());
      made.nodes(notes_);
      if (const auto& position = routers.groups()[0]->component().position()) {
        made.place(*position);
      }
      dispatcher_ = &made;
    }
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = routers_.census_with_ports(simulation);
    census.queues.resize(census.queues.size() - (routers_.has_injection_queues() ? 1 : 0));
    census.queues.push_back({"source", "packets"});
    std::uint64_t balance = 0;
    for_each_group(simulation, [&](const NodeGroup& group, const EndpointGroup& endpoints) {
      balance += endpoints.packet_balance();
      census.queues.back().queues += endpoints.requesters().empty() ? group.nodes.size() : 0;
      for (const EndpointGroup::Requester& own : endpoints.requesters()) {
        count_source_queue(own.queued, own.peak_queued, census);
      }
    });
    census.in_flight = balance;  // A copy of a multicast counts before any router has made it.
    return census;
  }

  // A request counts as waiting until its answer is back, wherever it is held up.
  [[nodiscard]] std::vector<SourceBacklog> backlogs(const Simulation& simulation) const override {
    const std::vector<EndpointTraffic::Requests>& classes = setting_.traffic->requests;
    std::vector<SourceBacklog> found;
    for_each_group(simulation, [&](const NodeGroup& group, const EndpointGroup& endpoints) {
      found.resize(found.size() + (dispatcher_ != nullptr ? group.nodes.size() : 0));
      for (const AgentState& own : endpoints.agents()) {
        found.push_back({static_cast<std::uint32_t>(own.offered()), 0, own.excess()});
      }
      for (std::size_t index = 0; index < endpoints.requesters().size(); ++index) {
        const EndpointGroup::Requester& own = endpoints.requesters()[index];
        if (classes[index % classes.size()].initiators[group.nodes[index / classes.size()]]) {
          found.push_back({static_cast<std::uint32_t>(own.offered), 0, own.offered - own.answered});
        }
      }
    });
    return found;
  }

  [[nodiscard]] bool has_work(const Simulation& simulation,
                              const PacketCounts& /*so_far*/) const override {
    bool found = dispatcher_ != nullptr && simulation.holds(*dispatcher_) &&
                 !simulation.state(*dispatcher_).scheduler->has_finished();
    for_each_group(simulation, [&](const NodeGroup& /*group*/, const EndpointGroup& endpoints) {
      found = found || std::ranges::any_of(endpoints.requesters(), [](const auto& own) {
                return own.backlog > 0 || own.answered < own.offered;
              });
    });
    return sum_over_ranks(simulation, found ? 1 : 0) > 0;
  }

  [[nodiscard]] bool waits_for_time(const Simulation& simulation) const override {
    bool found = false;
    for_each_group(simulation, [&](const NodeGroup& /*group*/, const EndpointGroup& endpoints) {
      found = found || endpoints.waits_for_time();
    });
    return sum_over_ranks(simulation, found ? 1 : 0) > 0;
  }

  [[nodiscard]] std::optional<std::uint64_t> task_progress(
      const Simulation& simulation) const override {
    const bool waits = dispatcher_ != nullptr && simulation.holds(*dispatcher_) &&
                       simulation.state(*dispatcher_).scheduler->awaits_transfers();
    std::uint64_t steps = 0;
    for_each_endpoint(simulation, [&](NodeId /*node*/, const Endpoint& endpoint) {
      steps += endpoint.use().of[EndpointUse::task_packets];
      steps += std::min(endpoint.task_busy_until(), simulation.now());
    });
    steps = sum_over_ranks(simulation, steps);
    return sum_over_ranks(simulation, waits ? 1 : 0) > 0 ? std::optional(steps) : std::nullopt;
  }

  void begin_measuring(Simulation& simulation) const override {
    simulation.update(setting_.transfers,
                      [&](TransferStatistics& own) { own = {.first_cycle = simulation.now()}; });
  }

  [[nodiscard]] std::shared_ptr<const EndpointResults> endpoint_results(
      const Simulation& simulation) const override {
    const bool here = dispatcher_ != nullptr && simulation.holds(*dispatcher_);
    auto found = std::make_shared<EndpointResults>(EndpointResults{
        simulation.total(setting_.transfers),
        simulation.ranks().join(here ? simulation.state(*dispatcher_).scheduler->times()
                                     : std::vector<TaskTimes>())});
    add_overdue(simulation, found->transfers);
    Digest digest;
    for (TaskId id = 0; const TaskTimes& times : found->times) {
      digest.add({id++, times.ready, times.started, times.finished});
      found->last_finish =
          std::max(found->last_finish, times.finished == never ? 0 : times.finished);
    }
    found->digest = digest.value();
    return found;
  }

  void for_each_endpoint(const Simulation& simulation,
                         const std::function<void(NodeId, const Endpoint&)>& visit) const override {
    for_each_group(simulation, [&](const NodeGroup& group, const EndpointGroup& endpoints) {
      for (std::uint32_t node = 0; node < group.nodes.size(); ++node) {
        visit(group.nodes[node], endpoints.endpoint(node));
      }
    });
  }

 private:
  void add_overdue(const Simulation& simulation, TransferStatistics& transfers) const {
    std::vector<std::uint64_t> counts(setting_.traffic->agents.size());
    if (counts.empty()) {
      return;
    }
    for_each_group(simulation, [&](const NodeGroup& /*group*/, const EndpointGroup& endpoints) {
      endpoints.count_overdue(simulation.now(), counts);
    });
    transfers.agents.resize(counts.size());
    for (std::size_t place = 0; const std::uint64_t count : simulation.ranks().join(counts)) {
      transfers.agents[place++ % counts.size()].overdue += count;
    }
  }

  template <class Visit>
  void for_each_group(const Simulation& simulation, Visit visit) const {
    routers_.for_each_held(simulation, [&](const NodeGroup& group, const GroupState& state) {
      visit(group, static_cast<const EndpointGroup&>(*state.source));
    });
  }

  const Routers& routers_;
  EndpointSetting setting_;
  Exchange<EndpointNote> notes_;
  const TaskDispatcher* dispatcher_ = nullptr;
};

}  // namespace

std::unique_ptr<const Nodes> make_endpoint_nodes(const NetworkConfig& config, Routers& routers,
                                                 const Tallies& tallies) {
  return std::make_unique<EndpointNodes>(config, routers, tallies);
}

}  // namespace flitloom::detail
