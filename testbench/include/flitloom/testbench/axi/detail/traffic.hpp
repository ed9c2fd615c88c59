// Gives the requests of agents, of tasks and of synthetic traffic to the managers of AXI ports.
#pragma once

#include <deque>
#include <flitloom/testbench/axi/detail/bench.hpp>
#include <flitloom/testbench/tasks/detail/scheduler.hpp>
#include <flitloom/testbench/traffic/offers.hpp>

namespace flitloom::detail::axi {

class Traffic {
 public:
  /// Of the requests that were answered.
  struct Meter {
    std::uint64_t bytes = 0;
    Histogram round_trip{};
  };

  struct Measurement {
    std::vector<Meter> managers{};
    TransferStatistics transfers{};
    double offered_flits = 0;  ///< As the model counts those of synthetic requests.
    double accepted_flits = 0;
    std::uint64_t backlog = 0;  ///< The requests that were due and that no manager had room for.
    std::uint64_t waits_for_addresses = 0;
    Digest digest{};
  };

  /// Its time begins now. The bursts are of any type and size if `is_varied`.
  Traffic(Bench& bench, std::uint64_t seed, bool is_varied);

  /// Starts what is due, and steps the bench.
  void step();
  void begin_measuring();
  [[nodiscard]] Measurement measurement() const;

  /// Whether it is made of tasks or of batches, and whether those are done.
  [[nodiscard]] bool is_finite() const {
    return tasks_ || plan_.workload.process == Process::batch;
  }
  [[nodiscard]] bool has_finished() const;
  [[nodiscard]] const std::optional<TaskScheduler>& tasks() const { return tasks_; }

 private:
  /// The synthetic requests of one class at one manager.
  struct Requester {
    NodeId node;
    unsigned traffic_class;
    Offers offers;
    std::uint64_t batch;  ///< What is left of it.
    std::uint32_t open = 0;
  };

  struct Job {
    Order order;
    NodeId node;
    std::uint64_t offset;  ///< Within its target, of what is left.
    std::uint64_t bytes_left;
    std::uint32_t open_bursts = 0;
    Cycle begun = never;
  };

  void add(NodeId node, const Order& order);
  void make_requests(Requester& own);
  void start_bursts(NodeId node, bool writes);
  bool start_burst(std::uint32_t tag);
  void finish(const Job& job);
  [[nodiscard]] double flits_of(unsigned traffic_class) const {
    return plan_.workload.of_class(traffic_class).mean_flits();
  }
  [[nodiscard]] std::pair<double, std::uint64_t> due_but_not_made() const;

  Bench& bench_;
  const Plan& plan_;
  bool is_varied_;
  RandomStream random_;
  Cycle now_ = 0;
  std::vector<std::vector<Range>> ranges_;  // By target.
  std::vector<std::pair<NodeId, AgentState>> agents_;
  std::vector<Requester> requesters_;
  std::optional<TaskScheduler> tasks_;
  std::vector<Job> jobs_;
  std::vector<std::uint32_t> free_jobs_;
  std::vector<std::array<std::deque<std::uint32_t>, 2>> waiting_;  // By manager: reads and writes.
  std::vector<std::uint64_t> next_offsets_;  // By manager, for requests that have no address.
  Measurement measured_;
};

}  // namespace flitloom::detail::axi
