#include "transim/relaxed.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <queue>
#include <set>
#include <thread>
#include <utility>

namespace flitloom::detail::transim {
namespace {

/// Threads take the process with the earliest clock, and give it back before it asks for a lock. So
/// locks are granted nearly in the order of simulated time.
class Relaxed {
 public:
  Relaxed(const Program& program, const RunOptions& options)
      : options_(options),
        shared_(program, options.memory, false),
        pending_(program.processes.size()) {
    for (const std::size_t words : program.island_words) {
      words_.emplace_back(words);
    }
    threads_.reserve(program.processes.size());
    for (std::uint32_t id = 0; id < program.processes.size(); ++id) {
      const std::uint32_t processor = program.processes[id].processor;
      threads_.push_back(
          {{program, options, id, words_[program.processors[processor].island].data(),
            &shared_.cache(processor)}});
      ready_.emplace(0, id);
    }
  }

  void work(const ProgressWatcher& watcher) {
    std::unique_lock guard(mutex_);
    while (true) {
      changed_.wait(guard, [&] { return stopped_ || !ready_.empty() || running_ == 0; });
      if (stopped_ || ready_.empty()) {
        changed_.notify_all();
        return;
      }
      const auto [time, id] = ready_.top();
      ready_.pop();
      ++running_;
      Time now = time;
      try {
        if (const Instruction* request = std::exchange(pending_[id], nullptr)) {
          synchronise(id, *request, now);
        } else {
          guard.unlock();
          const Instruction* next = run(id, now);
          guard.lock();
          follow(id, next, now);
        }
      } catch (const Fault& fault) {
        threads_[id].thread.fail(fault, now);
        guard.owns_lock() ? void() : guard.lock();
        stopped_ = true;
      }
      --running_;
      if (!stopped_ && watcher && !watcher(now / options_.tick, 0)) {
        stopped_ = interrupted_ = true;
      }
    }
  }

  [[nodiscard]] Findings findings() const {
    Findings found{.estimated = true};
    for (const Slot& slot : threads_) {
      found.processes.push_back(slot.thread.account());
    }
    if (stopped_ || late_) {
      found.end = interrupted_ ? Findings::End::interrupt : Findings::End::limit;
      found.stopped = stopped_ ? 0 : options_.limit;
    }
    return found;
  }

 private:
  struct alignas(128) Slot {
    Thread thread;
    std::uint64_t loops = 0;
    Time last = ~Time{0};
  };

  /// Up to a synchronisation or its end. Null if it only pauses, to let the others and the watcher
  /// in.
  const Instruction* run(std::uint32_t id, Time& now) {
    constexpr unsigned steps_between_pauses = 4096;
    Slot& slot = threads_[id];
    Thread& thread = slot.thread;
    for (unsigned step = 0; step < steps_between_pauses && now <= options_.limit; ++step) {
      slot.loops = std::exchange(slot.last, now) != now ? options_.timeless_loops : slot.loops;
      const Instruction& next = thread.run(now, slot.loops);
      if (next.op == Op::serve || next.op == Op::wait || next.op == Op::device) {
        thread.enter(next.op == Op::serve  ? Doing::executing
                     : next.op == Op::wait ? Doing::timer
                                           : Doing::external,
                     now);
        now += thread.pop_duration(next.op);
        continue;
      }
      thread.enter(next.op == Op::end ? Doing::inactive : Doing::memory, now);
      if (next.op == Op::load_shared) {
        now = shared_.fetch(thread.process().processor, thread.missed_address(), now);
      } else if (next.op == Op::write_back) {
        now = shared_.write_back(thread.process().processor, now);
      } else {
        return &next;
      }
    }
    return nullptr;
  }

  void follow(std::uint32_t id, const Instruction* next, Time now) {
    if (next == nullptr && now > options_.limit) {
      late_ = true;
    } else if (next == nullptr || next->op == Op::acquire) {
      pending_[id] = next;
      ready_.emplace(now, id);
    } else if (next->op != Op::end) {
      synchronise(id, *next, now);
    }
  }

  void synchronise(std::uint32_t id, const Instruction& request, Time now) {
    const auto lock = static_cast<std::size_t>(
        request.op == Op::barrier ? 0 : request.a + threads_[id].thread.pop());
    for (const auto& [process, time] : shared_.synchronise(request.op, lock, id, now)) {
      ready_.emplace(time, process);
      changed_.notify_one();
    }
  }

  using Entry = std::pair<Time, std::uint32_t>;

  const RunOptions& options_;
  SharedMemory shared_;
  std::vector<std::vector<Word>> words_;
  std::vector<Slot> threads_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> ready_;
  std::vector<const Instruction*> pending_;
  unsigned running_ = 0;
  bool stopped_ = false;  // By a fault, or by the watcher.
  bool interrupted_ = false;
  bool late_ = false;
};

}  // namespace

std::string objection_to_relaxed(const Program& program) {
  std::set<std::uint32_t> processors;
  for (const Process& process : program.processes) {
    if (process.parent != none || !processors.insert(process.processor).second) {
      return "it needs one process for each processor, and " + process.name + " is another";
    }
  }
  if (!program.arrays.empty()) {
    return "channels such as " + program.arrays[0].name + " depend on the order of events";
  }
  if (!program.shared_variable.empty()) {
    return "several processors use the timeless variable " + program.shared_variable +
           "; declare it SHARED";
  }
  for (const Process& process : program.processes) {
    if (std::ranges::count(process.code, Op::clock, &Instruction::op) > 0) {
      return "CLOCK would make the output of " + process.name + " depend on an estimate";
    }
  }
  return {};
}

Findings run_relaxed(const Program& program, const RunOptions& options, unsigned threads,
                     const ProgressWatcher& watcher) {
  Relaxed relaxed(program, options);
  {
    std::vector<std::jthread> helpers;
    for (unsigned thread = 1; thread < threads; ++thread) {
      helpers.emplace_back([&] { relaxed.work({}); });
    }
    relaxed.work(watcher);
  }
  return relaxed.findings();
}

}  // namespace flitloom::detail::transim
