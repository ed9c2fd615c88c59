#include "transport/barrier.hpp"

#include <sched.h>

#include <algorithm>
#include <flitloom/kernel/host.hpp>
#include <thread>

namespace flitloom::detail {
namespace {

constexpr unsigned spins_before_yielding = 200;
constexpr unsigned yields_before_sleeping = 2000;
/// Where other programs keep the cores busy, Linux may have good reason to undo a move.
constexpr std::chrono::milliseconds pause_between_moves{2};

void relax_core() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

void Backoff::wait() {
  constexpr unsigned spins = 30;
  if (++tries_ < spins) {
    relax_core();
  } else if (tries_ < 10 * yields_before_sleeping) {
    std::this_thread::yield();
  } else {
    std::this_thread::sleep_for(std::chrono::microseconds(50));
  }
}

Barrier::Barrier(unsigned threads)
    : posts_(threads), spins_(threads <= usable_cores() ? spins_before_yielding : 0) {}

std::uint64_t Barrier::minimum(unsigned thread, std::uint64_t value) {
  Post& own = posts_[thread];
  const std::uint64_t round = own.round.load(std::memory_order_relaxed) + 1;
  own.values[round % 2] = value;
  own.core.store(sched_getcpu(), std::memory_order_relaxed);
  own.round.store(round);
  if (sleepers_.load() > 0) {
    const std::lock_guard lock(mutex_);
    arrival_.notify_all();
  }
  for (const Post& post : posts_) {
    wait_for(post, round, own);
    value = std::min(value, post.values[round % 2]);
  }
  return value;
}

// A refusal by the system costs only speed.
void Barrier::move_to_free_core(Post& own) const {
  const auto now = std::chrono::steady_clock::now();
  cpu_set_t allowed{};
  if (now < own.next_move || sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
    return;
  }
  own.next_move = now + pause_between_moves;
  cpu_set_t others = allowed;
  for (const Post& post : posts_) {
    CPU_CLR(static_cast<std::size_t>(post.core.load(std::memory_order_relaxed)), &others);
  }
  if (sched_setaffinity(0, sizeof others, &others) == 0) {
    sched_setaffinity(0, sizeof allowed, &allowed);
    own.core.store(sched_getcpu(), std::memory_order_relaxed);
  }
}

void Barrier::wait_for(const Post& post, std::uint64_t round, Post& own) {
  const auto arrived = [&] { return post.round.load() >= round; };
  for (unsigned tries = 0; !arrived(); ++tries) {
    if (tries < spins_) {
      relax_core();
    } else if (tries == spins_ && spins_ > 0 &&
               post.core.load(std::memory_order_relaxed) == sched_getcpu()) {
      move_to_free_core(own);
    } else if (tries < spins_ + yields_before_sleeping) {
      std::this_thread::yield();
    } else {
      std::unique_lock lock(mutex_);
      ++sleepers_;
      arrival_.wait(lock, arrived);
      --sleepers_;
    }
  }
}

}  // namespace flitloom::detail
