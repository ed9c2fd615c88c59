#include "transport/barrier.hpp"

#include <algorithm>
#include <flitloom/kernel/host.hpp>
#include <thread>

namespace flitloom::detail {
namespace {

constexpr unsigned spins_before_yielding = 200;
constexpr unsigned yields_before_sleeping = 2000;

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
  own.round.store(round);
  if (sleepers_.load() > 0) {
    const std::lock_guard lock(mutex_);
    arrival_.notify_all();
  }
  for (const Post& post : posts_) {
    wait_for(post, round);
    value = std::min(value, post.values[round % 2]);
  }
  return value;
}

void Barrier::wait_for(const Post& post, std::uint64_t round) {
  const auto arrived = [&] { return post.round.load() >= round; };
  for (unsigned tries = 0; !arrived(); ++tries) {
    if (tries < spins_) {
      relax_core();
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
