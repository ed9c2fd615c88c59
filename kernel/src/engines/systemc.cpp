// Runs each component as an SC_METHOD of the stock scheduler; a micro-step is a delta cycle.
// As the oracle for the other engines, it shares neither their executor nor their queues.
#include <sysc/kernel/sc_spawn.h>

#include <algorithm>
#include <deque>
#include <flitloom/kernel/errors.hpp>
#include <map>
#include <systemc>

#include "contract.hpp"
#include "engines/engine.hpp"
#include "instant.hpp"

namespace flitloom::detail {
namespace {

class SystemcEngine final : public Engine, private MessageSink {
 public:
  explicit SystemcEngine(const EngineInputs& inputs)
      : graph_(inputs.graph),
        tick_length_(inputs.tick_length),
        origin_(sc_core::sc_time_stamp().value()),
        last_tick_((sc_core::sc_max_time().value() - origin_) / tick_length_) {
    list_edges();
    context_.sink = this;
    context_.routes = routes_.data();
    PartitionStore& memory = inputs.store.add_partition();
    for (const Vertex& vertex : graph_.vertices) {
      mailbox_.resize(
          std::max<std::size_t>(mailbox_.size(), vertex.mailbox_bytes + sizeof(std::uint64_t)));
      processes_.emplace_back().state = inputs.store.create(*vertex.component, memory);
    }
    context_.ahead[0].bytes = context_.mailbox = mailbox_.data();
    for (std::uint32_t vertex = 0; vertex < processes_.size(); ++vertex) {
      spawn(vertex);
    }
  }

  void run_until(Tick end) override {
    if (end > last_tick_) {
      throw ModelError("the run would pass the end of SystemC's time; use a shorter tick");
    }
    running_ = true;
    sc_core::sc_start(time_until(end));
    running_ = false;
    if (failure_) {
      throw Failure(*failure_);
    }
  }

  void wake(std::uint32_t vertex, Tick tick) override {
    processes_[vertex].wake = std::min(processes_[vertex].wake, Instant{tick});
    notify(processes_[vertex], tick);
  }

  [[nodiscard]] Tick now() const override {
    return (sc_core::sc_time_stamp().value() - origin_) / tick_length_;
  }

  [[nodiscard]] EngineReport report() override { return {"systemc", 1}; }

 private:
  struct PendingMessages {
    std::size_t count = 0;
    std::vector<std::byte> bytes;
  };
  using EventsByLane = std::map<std::uint16_t, PendingMessages>;

  struct Process {
    void* state = nullptr;
    Instant wake{0, 0};
    std::map<Instant, EventsByLane> mail;
    sc_core::sc_event due;  // Destroying it retires the process.

    [[nodiscard]] Instant next() const {
      return mail.empty() ? wake : std::min(wake, mail.begin()->first);
    }
  };

  /// The routes to the members of each exchange follow those of the components.
  void list_edges() {
    for (const Edge& edge : graph_.edges) {
      edges_.push_back(&edge);
    }
    std::vector<Route> tables;
    for (const std::vector<Edge>& members : graph_.exchanges) {
      tables.push_back(Route::to_exchange(edges_.size(), members.size()));
      for (const Edge& member : members) {
        edges_.push_back(&member);
      }
    }
    for (const Edge* edge : edges_) {
      routes_.push_back(edge->exchange == no_component ? Route{} : tables[edge->exchange]);
    }
  }

  void spawn(std::uint32_t vertex) {
    sc_core::sc_spawn_options options;
    options.spawn_method();
    options.dont_initialize();
    options.set_sensitivity(&processes_[vertex].due);
    sc_core::sc_spawn([this, vertex] { activate(vertex); },
                      sc_core::sc_gen_unique_name("flitloom_reaction"), &options);
    processes_[vertex].due.notify(sc_core::SC_ZERO_TIME);
  }

  [[nodiscard]] sc_core::sc_time time_until(Tick tick) const {
    return sc_core::sc_time::from_value(origin_ + tick * tick_length_) - sc_core::sc_time_stamp();
  }

  /// Of an event's notifications SystemC keeps the earliest.
  void notify(Process& process, Tick tick) const {
    if (tick <= last_tick_) {
      process.due.notify(time_until(tick));
    }
  }

  [[nodiscard]] Instant instant_of(Tick tick) const {
    return {tick, tick == context_.now ? step_ + 1U : 0U};
  }

  void activate(std::uint32_t vertex) {
    if (failure_) {
      return;
    }
    try {
      react(vertex);
    } catch (...) {
      failure_ = Failure{vertex, context_.now, current_cause()};
      if (!running_) {
        throw ReactionError(describe(*failure_, graph_));  // The user's sc_start reports it.
      }
      sc_core::sc_pause();
    }
  }

  void react(std::uint32_t index) {
    Process& process = processes_[index];
    const Vertex& vertex = graph_.vertices[index];
    const Instant instant = process.next();
    context_.now = now();
    step_ = static_cast<std::uint32_t>(instant.step);
    check_micro_step(step_);
    context_.own_routes = routes_.data() + vertex.first_edge;

    const auto pending = process.mail.extract(instant);
    std::fill_n(mailbox_.begin(), vertex.mask_words * sizeof(std::uint64_t), std::byte{0});
    bags_.clear();
    if (pending) {
      for (const auto& [mask_bit, lane] : pending.mapped()) {
        mailbox_[mask_bit / 8U] |= std::byte{1} << mask_bit % 8U;
        bags_.push_back({lane_key(0, mask_bit), lane.bytes.data(), lane.count});
      }
    }
    context_.bags = bags_;

    const Tick wake = vertex.behaviour->react(process.state, context_);
    check_wake(context_.now, wake);
    process.wake = instant_of(wake);
    process.due.cancel();
    notify(process, process.next().tick);
  }

  void post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) override {
    const Edge& edge = *edges_[route];
    const Tick arrival = arrival_tick(context_.now, edge.latency_ticks, delay_ticks);
    Process& receiver = processes_[edge.receiver];
    const unsigned wire = edge.wires > 0 ? std::to_integer<unsigned>(message[0]) : 0;
    PendingMessages& lane =
        receiver.mail[instant_of(arrival)][static_cast<std::uint16_t>(edge.mask_bit + wire)];
    lane.bytes.insert(lane.bytes.end(), message.begin(), message.end());
    // Even an empty object takes a byte in an array.
    lane.bytes.resize(std::max(lane.bytes.size(), ++lane.count));
    notify(receiver, arrival);
  }

  const Graph& graph_;
  std::uint64_t tick_length_;
  std::uint64_t origin_;  // SystemC's time at tick 0.
  Tick last_tick_;
  std::vector<const Edge*> edges_;  // By route.
  std::vector<Route> routes_;       // All indirect.
  std::deque<Process> processes_;
  std::vector<std::byte> mailbox_;
  std::vector<Bag> bags_;
  ReactionContext context_;
  std::uint32_t step_ = 0;
  bool running_ = false;
  std::optional<Failure> failure_;
};

}  // namespace

std::unique_ptr<Engine> make_systemc_engine(const EngineInputs& inputs) {
  return std::make_unique<SystemcEngine>(inputs);
}

}  // namespace flitloom::detail
