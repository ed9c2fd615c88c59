#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/testbench/message_program.hpp>
#include <utility>

namespace flitloom {
namespace {

using Step = MessageProgram::Step;

/// In a tag, which has 24 bits: the sender waits for an acknowledge. All bits mark the acknowledge.
constexpr std::uint32_t waiting_bit = 1U << 23U;
constexpr std::uint32_t acknowledge = 2 * waiting_bit - 1;

struct Traffic {
  struct Arrival {
    Envelope message;
    Tick time;
  };

  std::int64_t under_way = 0;  ///< Processors that run, and messages that travel.
  Summary latency{};
  std::uint64_t bytes = 0;
  Digest digest{};

  void add(std::int64_t change) { under_way += change; }
  void add(const Arrival& arrival) {
    const Envelope& message = arrival.message;
    latency.add(arrival.time - message.sent);
    bytes += message.bytes;
    digest.add({message.from, message.to, message.bytes, message.sent, arrival.time});
  }
  void merge(const Traffic& other) {
    under_way += other.under_way;
    latency.merge(other.latency);
    bytes += other.bytes;
    digest.merge(other.digest);
  }
};

struct Account {
  NodeId id;
  Tick computing_ticks = 0;
  Tick messaging_ticks = 0;
  Tick busy_until = 0;
  std::vector<Tick> marks{};
  std::string waits_for{};

  template <class Visit>
  void fields(Visit& visit) {
    visit(id, computing_ticks, messaging_ticks, busy_until, marks, waits_for);
  }
};

}  // namespace

struct Processors::Shared {
  Shared(const Machine& host, std::shared_ptr<const MessageProgram> steps)
      : machine(host), program(std::move(steps)) {}

  const Machine& machine;
  std::shared_ptr<const MessageProgram> program;
  Tally<Traffic> traffic;
};

class Processors::State {
 public:
  static constexpr bool long_reaction = true;

  State(Setup& setup, const ProcessorPorts& ports, const Shared& shared, NodeId id)
      : outgoing_(setup.outlet(ports.outgoing)),
        notices_(setup.inlet(ports.notices)),
        traffic_(setup.recorder(shared.traffic)),
        shared_(&shared),
        account_{id} {}

  Tick react(Reaction& reaction) {
    const Tick now = reaction.now();
    for (const Notice& notice : reaction.received(notices_)) {
      hear(reaction, notice);
    }
    while (account_.busy_until <= now && step(reaction)) {
    }
    const bool running = account_.busy_until > now;
    if (running != std::exchange(running_, running)) {
      reaction.record(traffic_, std::int64_t{running ? 1 : -1});
    }
    return running ? account_.busy_until : never;
  }

  [[nodiscard]] Account account() const {
    Account account = account_;
    if (awaits_acknowledge_) {
      account.waits_for = fmt::format("node {} to receive its message", steps()[next_ - 1].peer);
    } else if (next_ < steps().size()) {
      const Step& step = steps()[next_];
      const std::string sender =
          step.peer == MessageProgram::anyone ? "any node" : fmt::format("node {}", step.peer);
      account.waits_for = step.tag > MessageProgram::max_tag ? sender + " at a barrier"
                                                             : "a message from " + sender;
    }
    return account;
  }

 private:
  [[nodiscard]] const std::vector<Step>& steps() const {
    return shared_->program->steps(account_.id);
  }

  void spend(Tick now, Tick ticks, Tick& purpose) {
    account_.busy_until = std::max(account_.busy_until, now) + ticks;
    purpose += ticks;
  }

  void handle(Tick now, double ns, std::uint32_t bytes) {
    const Machine& machine = shared_->machine;
    spend(now, machine.ticks(ns + machine.costs().byte_ns * bytes), account_.messaging_ticks);
  }

  void hear(Reaction& reaction, const Notice& notice) {
    if (notice.stolen_ticks > 0) {
      spend(reaction.now(), notice.stolen_ticks, account_.messaging_ticks);
      return;
    }
    reaction.record(traffic_, std::int64_t{-1});
    if (notice.message.tag == acknowledge) {
      awaits_acknowledge_ = false;
      spend(reaction.now(), 0, account_.messaging_ticks);
    } else {
      reaction.record(traffic_, Traffic::Arrival{notice.message, reaction.now()});
      arrived_.push_back(notice.message);
    }
  }

  void transmit(Reaction& reaction, const Envelope& message) {
    reaction.send(outgoing_, message);
    reaction.record(traffic_, std::int64_t{1});
  }

  /// False if it must wait, or has ended.
  bool step(Reaction& reaction) {
    const Tick now = reaction.now();
    const SoftwareCosts& costs = shared_->machine.costs();
    if (prepared_) {
      transmit(reaction, *std::exchange(prepared_, {}));
    }
    if (awaits_acknowledge_ || next_ == steps().size()) {
      return false;
    }
    const Step& step = steps()[next_];
    if (step.kind == Step::Kind::receive) {
      const auto found = std::ranges::find_if(arrived_, [&](const Envelope& message) {
        return (message.tag & ~waiting_bit) == step.tag &&
               (step.peer == message.from || step.peer == MessageProgram::anyone);
      });
      if (found == arrived_.end()) {
        return false;
      }
      if ((found->tag & waiting_bit) != 0) {
        transmit(reaction, {now, account_.id, found->from, 0, acknowledge});
      }
      handle(now, costs.receive_ns, found->bytes);
      arrived_.erase(found);
    } else if (step.kind == Step::Kind::compute) {
      spend(now, shared_->machine.ticks(step.amount), account_.computing_ticks);
    } else if (step.kind == Step::Kind::mark) {
      account_.marks.push_back(now);
    } else {
      awaits_acknowledge_ = costs.rendezvous && step.kind == Step::Kind::send;
      prepared_ = {now, account_.id, step.peer, static_cast<std::uint32_t>(step.amount),
                   step.tag | (awaits_acknowledge_ ? waiting_bit : 0)};
      handle(now, costs.send_ns, prepared_->bytes);
    }
    ++next_;
    return true;
  }

  Outlet<Envelope> outgoing_;
  Inlet<Notice> notices_;
  Recorder<Traffic> traffic_;
  const Shared* shared_;
  Account account_;
  std::size_t next_ = 0;
  std::deque<Envelope> arrived_;
  std::optional<Envelope> prepared_;  // It leaves when its software cost has been paid.
  bool awaits_acknowledge_ = false;
  bool running_ = false;
};

class Processors::Processor final : public Component<State> {
 public:
  ProcessorPorts machine;

  Processor(const sc_core::sc_module_name& name, std::shared_ptr<const Shared> shared, NodeId id)
      : Component(name), shared_(std::move(shared)), id_(id) {}

 private:
  State initial_state(Setup& setup) const override { return {setup, machine, *shared_, id_}; }

  std::shared_ptr<const Shared> shared_;
  NodeId id_;
};

Processors::Processors(Machine& machine, std::shared_ptr<const MessageProgram> program)
    : shared_(std::make_shared<Shared>(machine, std::move(program))) {
  if (shared_->program->nodes() != machine.nodes()) {
    throw ModelError("the program and the machine have different numbers of nodes");
  }
  for (NodeId id = 0; id < machine.nodes(); ++id) {
    auto& processor =
        make_permanent<Processor>(fmt::format("processor_{}", id).c_str(), shared_, id);
    machine.attach(id, processor);
    processors_.push_back(&processor);
  }
}

bool Processors::at_rest(const Simulation& simulation) const {
  return simulation.now() > 0 && simulation.total(shared_->traffic).under_way == 0;
}

ProgramResults Processors::results(const Simulation& simulation) const {
  std::vector<Account> accounts;
  for (const Processor* processor : processors_) {
    if (simulation.holds(*processor)) {
      accounts.push_back(simulation.state(*processor).account());
    }
  }
  accounts = simulation.ranks().join(std::move(accounts));
  std::ranges::sort(accounts, {}, &Account::id);

  const Traffic traffic = simulation.total(shared_->traffic);
  const auto ns = [&](auto ticks) {
    return static_cast<double>(ticks) * shared_->machine.tick_ns();
  };
  ProgramResults found{.finished = at_rest(simulation),
                       .messages = traffic.latency.count(),
                       .bytes = traffic.bytes,
                       .digest = traffic.digest.value(),
                       .counts = simulation.total(shared_->machine.counts())};
  if (found.messages > 0) {
    found.mean_latency_ns = ns(traffic.latency.mean().value_or(0));
    found.max_latency_ns = ns(traffic.latency.max().value_or(0));
  }
  for (const Account& account : accounts) {
    found.time_ns = std::max(found.time_ns, ns(account.busy_until));
    found.computing_ns += ns(account.computing_ticks) / static_cast<double>(accounts.size());
    found.messaging_ns += ns(account.messaging_ticks) / static_cast<double>(accounts.size());
    std::ranges::transform(account.marks, std::back_inserter(found.marks_ns), ns);
    if (found.finished && !account.waits_for.empty()) {
      found.blocked.push_back(fmt::format("node {} waits for {}", account.id, account.waits_for));
    }
  }
  return found;
}

}  // namespace flitloom
