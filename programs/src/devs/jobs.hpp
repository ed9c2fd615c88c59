// Atomic models that make, serve, switch and count jobs.
#pragma once

#include <array>
#include <deque>
#include <flitloom/programs/devs/atomic.hpp>
#include <utility>
#include <vector>

namespace flitloom::detail {

struct Job {
  std::uint64_t route = 0;
  devs::Time created = 0;
};

using JobBag = devs::Bag<Job>;
using JobOutbox = devs::Outbox<Job>;

/// In each period, with some chance, until it is stopped.
struct JobGenerator {
  using Value = Job;
  static constexpr std::array inputs = {"stop"};
  static constexpr std::array outputs = {"out"};

  devs::Time period;
  double chance;
  RandomStream random;
  Job next{};
  devs::Time clock = 0;
  std::uint64_t made = 0;

  void draw() {
    next = {mix(random.below(~0U)),
            clock + period *
                        (1 + (chance < 1 ? static_cast<devs::Time>(random.geometric(chance)) : 0))};
  }

  [[nodiscard]] devs::Time advance() const {
    return next.created == devs::passive ? devs::passive : next.created - clock;
  }
  void output(JobOutbox& send) const { send(0, next); }
  void external(devs::Time /*elapsed*/, JobBag /*bag*/) { next.created = devs::passive; }

  void internal() {
    ++made;
    clock = next.created;
    draw();
  }
};

/// It ignores jobs that find it busy.
struct JobProcessor {
  using Value = Job;
  static constexpr std::array inputs = {"in"};
  static constexpr std::array outputs = {"out"};

  devs::Time service;
  devs::Time left = devs::passive;
  Job job{};
  std::uint64_t lost = 0;

  [[nodiscard]] devs::Time advance() const { return left; }
  void output(JobOutbox& send) const { send(0, job); }
  void internal() { left = devs::passive; }

  void external(devs::Time elapsed, JobBag bag) {
    const bool idle = left == devs::passive;
    job = idle ? bag[0].value : job;
    left = idle ? service : left - elapsed;
    lost += bag.size() - (idle ? 1 : 0);
  }
};

/// It counts solved jobs, and gives a signal at the end of its observation.
struct JobTransducer {
  using Value = Job;
  static constexpr std::array inputs = {"solved"};
  static constexpr std::array outputs = {"stop"};

  devs::Time end;
  devs::Time observed = end;  ///< It differs in one that gives no signal.
  devs::Time clock = 0;
  std::uint64_t solved = 0;
  std::uint64_t turnaround = 0;
  std::uint64_t solved_while_observing = 0;

  [[nodiscard]] devs::Time advance() const { return end == devs::passive ? end : end - clock; }
  static void output(JobOutbox& send) { send(0, {}); }
  void internal() { clock = std::exchange(end, devs::passive); }

  void external(devs::Time elapsed, JobBag bag) {
    clock += elapsed;
    for (const auto& [port, job] : bag) {
      ++solved;
      solved_while_observing += clock <= observed ? 1 : 0;
      turnaround += static_cast<std::uint64_t>(clock - job.created);
    }
  }
};

/// A 2x2 element with a buffer for each output, which sends one job a tick. The lowest bit of a
/// job's route picks the output.
struct SwitchElement {
  using Value = Job;
  static constexpr std::array inputs = {"in"};
  static constexpr std::array outputs = {"upper", "lower"};

  std::size_t capacity;
  std::array<std::vector<Job>, 2> buffers{};
  std::uint64_t lost = 0;

  [[nodiscard]] devs::Time advance() const {
    return buffers[0].empty() && buffers[1].empty() ? devs::passive : 1;
  }

  void output(JobOutbox& send) const {
    for (unsigned port = 0; port < 2; ++port) {
      if (!buffers[port].empty()) {
        send(port, buffers[port].front());
      }
    }
  }

  void internal() {
    for (std::vector<Job>& buffer : buffers) {
      buffer.erase(buffer.begin(), buffer.begin() + (buffer.empty() ? 0 : 1));
    }
  }

  void external(devs::Time /*elapsed*/, JobBag bag) {
    for (const auto& [port, job] : bag) {
      std::vector<Job>& buffer = buffers[job.route & 1U];
      const std::uint64_t rest = job.route >> 1U | (mix(job.route) & std::uint64_t{1} << 63U);
      buffer.size() < capacity ? buffer.push_back({rest, job.created}) : void(++lost);
    }
  }
};

}  // namespace flitloom::detail
