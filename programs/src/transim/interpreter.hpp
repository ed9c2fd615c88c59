// Runs a process's timeless code, and keeps the account of its time.
#pragma once

#include <array>
#include <flitloom/kernel/random.hpp>
#include <vector>

#include "transim/shared_memory.hpp"

namespace flitloom::detail::transim {

/// What a process did wrong. It is thrown.
struct Fault {
  std::string why;
  bool assertion = false;
};

enum class Doing : std::uint8_t {
  inactive,
  executing,
  ready,
  split,
  timer,
  alt,
  channel,
  internal,
  external,
  memory
};
inline constexpr std::array doing_names = {"inactive", "executing", "ready",   "split",
                                           "timer",    "alt",       "channel", "internal",
                                           "external", "memory"};

struct Printed {
  Time time;
  bool note;
  std::string text;

  template <class Visit>
  void fields(Visit& visit) {
    visit(time, note, text);
  }
};

/// All that is reported of a process.
struct Account {
  struct Stretch {
    Time from;
    Time to;
    Doing doing;
  };

  std::uint32_t process = 0;
  std::array<Time, doing_names.size()> times{};
  Doing doing = Doing::inactive;
  Time since = 0;
  std::vector<Stretch> timeline{};  ///< Its start.
  std::vector<Printed> printed{};
  std::uint64_t unprinted = 0;
  std::uint32_t place = 0;
  bool has_ended = false;  ///< And is no branch within an endless loop.
  bool is_server = false;  ///< It waits for input in an endless loop.
  std::string waits_for{};
  std::string fault{};
  bool assertion = false;

  template <class Visit>
  void fields(Visit& visit) {
    visit(process, times, doing, since, timeline, printed, unprinted, place, has_ended, is_server,
          waits_for, fault, assertion);
  }
};

struct RunOptions {
  std::uint64_t seed = 1;
  std::uint64_t timeless_loops = 0;
  Time limit = last_time;
  Time tick = 1000;
  bool timeline = false;
  MemoryDesign memory{};
};

class Thread {
 public:
  struct Guard {
    std::uint32_t channel;  ///< None for SKIP.
    std::size_t branch;
  };

  std::vector<Guard> guards;

  /// `cache` may be null if the program has no shared memory.
  Thread(const Program& program, const RunOptions& options, std::uint32_t id, Word* memory,
         Cache* cache);

  /// Up to the next instruction that needs a scheduler, whose operands are then on the stack. Each
  /// turn of a loop takes one from `loops`. Throws Fault.
  const Instruction& run(Time now, std::uint64_t& loops);

  Word pop() { return stack_[--top_]; }

  /// These take the operands of that instruction. They throw Fault.
  Time pop_duration(Op op);
  Word pop_bytes();
  [[nodiscard]] std::size_t missed_address() const;

  void take_branch(const Guard& guard, Word value);
  void enter(Doing doing, Time time);
  void fail(const Fault& fault, Time now);
  [[nodiscard]] Account account() const;

  [[nodiscard]] const Process& process() const { return *process_; }
  [[nodiscard]] Time since() const { return account_.since; }
  [[nodiscard]] Doing doing() const { return account_.doing; }

 private:
  void act(const Instruction& instruction, Time now);

  const Program* program_;
  const Process* process_;
  Word* memory_;
  Cache* cache_;
  std::vector<Word> stack_;
  std::size_t top_ = 0;
  std::size_t next_ = 0;
  const Instruction* last_;
  Word received_ = 0;
  RandomStream random_;
  std::string line_;
  std::size_t most_stretches_;
  Account account_;
};

}  // namespace flitloom::detail::transim
