#include "engines/team.hpp"

#include <pthread.h>
#include <sched.h>

#include <string>
#include <system_error>
#include <utility>

namespace flitloom::detail {
namespace {

// Orders go through the barrier, where the least value wins.
constexpr std::uint64_t disband = 0;
constexpr std::uint64_t carry_on = 1;

/// Linux starts a thread on its parent's core, and takes tens of milliseconds to part two that
/// yield to each other. So each member starts on a core of its own, and is free again once it runs.
class CoreHints {
 public:
  CoreHints() : core_(sched_getcpu()) {
    known_ = core_ >= 0 && sched_getaffinity(0, sizeof allowed_, &allowed_) == 0;
  }

  void move_to_next_core(std::jthread& thread) {
    if (!known_) {
      return;
    }
    do {
      core_ = (core_ + 1) % CPU_SETSIZE;
    } while (!CPU_ISSET(static_cast<std::size_t>(core_), &allowed_));
    cpu_set_t one{};
    CPU_SET(static_cast<std::size_t>(core_), &one);
    pthread_setaffinity_np(thread.native_handle(), sizeof one,
                           &one);  // A refusal costs speed only.
  }

  void free_this_thread() const {
    if (known_) {
      sched_setaffinity(0, sizeof allowed_, &allowed_);
    }
  }

 private:
  cpu_set_t allowed_{};
  int core_;
  bool known_ = false;
};

}  // namespace

Team::Team(unsigned size, std::function<void(unsigned)> job)
    : job_(std::move(job)), barrier_(size) {
  threads_.reserve(size);
  CoreHints cores;
  try {
    for (unsigned member = 1; member < size; ++member) {
      cores.move_to_next_core(threads_.emplace_back([this, member, cores] {
        assembled_.wait();
        cores.free_this_thread();
        serve(member);
      }));
    }
  } catch (const std::system_error& error) {
    assembled_.count_down();
    throw std::system_error(error.code(), "cannot start " + std::to_string(size) + " threads");
  }
  complete_ = true;
  assembled_.count_down();
}

Team::~Team() { barrier_.minimum(0, disband); }

void Team::run() {
  barrier_.minimum(0, carry_on);
  job_(0);
  barrier_.minimum(0, carry_on);
}

void Team::serve(unsigned member) {
  while (complete_ && barrier_.minimum(member, carry_on) == carry_on) {
    job_(member);
    barrier_.minimum(member, carry_on);
  }
}

}  // namespace flitloom::detail
