// The processors that share timeless state, as one component.
#pragma once

#include <array>
#include <deque>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/exchange.hpp>
#include <optional>
#include <queue>
#include <unordered_map>
#include <vector>

#include "transim/interpreter.hpp"

namespace flitloom::detail::transim {

/// What islands and the carriers of a network tell each other about one message.
struct ChannelEvent {
  enum class Kind : std::uint8_t {
    offer,     ///< To the receiver's island: the sender has been ready since `start`.
    done,      ///< To either: that process is busy with it from `start` to `end`.
    transmit,  ///< To the sender's carrier.
    expect,    ///< To the receiver's carrier.
    steal,     ///< A carrier takes the time `end` from the processor of process `sender`.
  };

  Kind kind = Kind::offer;
  std::uint32_t channel = 0;
  std::uint32_t sender = 0;  ///< Processes.
  std::uint32_t receiver = 0;
  Word value = 0;
  Word bytes = 0;
  Time start = 0;
  Time end = 0;
};

struct ChannelAccount {
  std::uint32_t channel = 0;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  Time sender_waits = 0;
  Time receiver_waits = 0;
  Time transfers = 0;
};

/// Islands with work, and messages under way.
struct PendingWork {
  std::int64_t count = 0;
  std::uint64_t faults = 0;

  void add(const PendingWork& more) { merge(more); }
  void merge(const PendingWork& other) {
    count += other.count;
    faults += other.faults;
  }
};

/// What the components of one program have in common. Islands have the first addresses.
struct ProgramContext {
  Program program{};
  RunOptions options;
  std::uint32_t carriers = 0;            ///< Of a machine or of circuits.
  std::vector<Routers::Place> places{};  ///< By node, among routers. Each group is a carrier.
  Exchange<ChannelEvent> exchange{};
  Tally<PendingWork> pending_work{};

  [[nodiscard]] const Processor& processor_of(std::uint32_t process) const {
    return program.processors[program.processes[process].processor];
  }
  [[nodiscard]] Address islands() const {
    return static_cast<Address>(program.island_words.size());
  }
  [[nodiscard]] Address carrier_of(std::uint32_t process) const {
    const NodeId node = processor_of(process).port;
    return islands() + (places.empty() ? node % carriers : places[node].group);
  }
};

/// Time within it is finer than the kernel's: a reaction deals with all that falls into its tick.
class Island {
 public:
  Island(Setup& setup, const Terminal<ChannelEvent>& terminal, const ProgramContext& context);

  Tick react(Reaction& reaction);

  [[nodiscard]] std::vector<Account> accounts() const;
  [[nodiscard]] std::vector<ChannelAccount> channel_accounts() const;

 private:
  struct Task {
    Thread thread;
    std::uint32_t id;
    std::uint32_t cpu;
    Time remaining = 0;   // Of its SERV.
    Time slice_left = 0;  // After it was interrupted.
    std::size_t children = 0;
  };

  struct Cpu {
    Time slice;
    std::array<std::deque<Task*>, 2> ready{};  // High priority first.
    Task* running = nullptr;
    Time since = 0;
    Time slice_end = 0;
    Time due = ~Time{0};
    Time stolen_until = 0;  // It forwards messages, and no SERV advances.
  };

  struct Line {
    std::optional<ChannelEvent> offer;
    Task* listener = nullptr;
    ChannelAccount account;
  };

  /// Inputs choose last in an instant, when all its offers have been made.
  struct Event {
    enum class Kind : std::uint8_t { wake, attend, choose };

    Time time;
    std::uint64_t order;
    Kind kind;
    Task* task;

    bool operator<(const Event& other) const {
      return time != other.time ? time > other.time : order > other.order;
    }
  };

  Task& task(std::uint32_t process) { return tasks_[index_.at(process)]; }
  void plan(Time time, Event::Kind kind, Task& task);
  void sleep(Task& task, Doing doing, Time until);
  void make_ready(Task& task);
  void call_on(Cpu& cpu, Task& any);
  void attend(Cpu& cpu, Task& any);
  void set_aside(Cpu& cpu) const;
  void step(Task& task);
  void use_memory(Task& task, const Instruction& instruction);

  // In channels.cpp.
  void post(Address to, const ChannelEvent& event);
  void hear(const ChannelEvent& event);
  void hear_arrivals();
  void send(Task& task, const Instruction& instruction);
  void listen(Task& task, bool alt);
  void choose(Task& task);

  const ProgramContext& context_;
  const Program& program_;
  Station<ChannelEvent> station_;
  Recorder<PendingWork> pending_work_;
  std::vector<Word> memory_;
  std::optional<SharedMemory> shared_;
  std::vector<Task> tasks_;
  std::unordered_map<std::uint32_t, std::size_t> index_;
  std::vector<Cpu> cpus_;
  std::unordered_map<std::uint32_t, Line> lines_;
  std::vector<ChannelEvent> arrivals_;  // From routers, only within a reaction.
  std::priority_queue<Event> agenda_;
  std::uint64_t order_ = 0;
  Time now_ = 0;
  std::uint64_t loops_;
  bool busy_ = false;
  bool failed_ = false;
  Reaction* reaction_ = nullptr;
  Task* current_ = nullptr;  // Whom a fault is blamed on.
};

}  // namespace flitloom::detail::transim
