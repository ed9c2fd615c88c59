#include "transim/shared_memory.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <flitloom/kernel/detail/bits.hpp>
#include <utility>

#include "transim/interpreter.hpp"

namespace flitloom::detail::transim {

SharedMemory::SharedMemory(const Program& program, const MemoryDesign& design, bool queues)
    : program_(program),
      design_(design),
      width_(static_cast<std::size_t>(std::ceil(std::sqrt(program.processors.size())))),
      busy_until_(queues ? program.processors.size() : 0) {
  const std::vector<std::uint64_t> blocks(
      divide_up(program.shared_words, std::size_t{1} << design.block_shift));
  words_.resize(blocks.size() << design.block_shift);
  for (std::size_t processor = 0; processor < program.processors.size(); ++processor) {
    caches_.push_back({design.block_shift, std::make_unique_for_overwrite<Word[]>(words_.size()),
                       blocks, blocks});
  }
}

Time SharedMemory::delay(std::uint32_t processor, std::size_t home) const {
  const auto apart = [](std::size_t a, std::size_t b) { return a > b ? a - b : b - a; };
  home %= caches_.size();
  return design_.hop *
         (apart(processor % width_, home % width_) + apart(processor / width_, home / width_));
}

Time SharedMemory::fetch(std::uint32_t processor, std::size_t address, Time now) {
  Cache& cache = caches_[processor];
  const std::size_t block = address >> cache.shift;
  for (std::size_t word = block << cache.shift; word < (block + 1) << cache.shift; ++word) {
    if (!cache.has(word)) {
      cache.words[word] = std::atomic_ref(words_[word]).load(std::memory_order_relaxed);
    }
  }
  if (std::exchange(cache.valid[block], ~std::uint64_t{0}) == 0) {
    cache.held.push_back(block);
  }
  Time served = now + delay(processor, block) + design_.access;
  if (!busy_until_.empty()) {
    Time& busy = busy_until_[block % busy_until_.size()];
    served = busy = std::max(served, busy + design_.access);
  }
  return served + delay(processor, block);
}

// Blocks leave one after the other, and the processor waits for the farthest acknowledge.
Time SharedMemory::write_back(std::uint32_t processor, Time now) {
  Cache& cache = caches_[processor];
  Time farthest = 0;
  for (const std::size_t block : cache.changed) {
    for_each_bit(std::exchange(cache.dirty[block], 0), [&](unsigned offset) {
      const std::size_t word = (block << cache.shift) + offset;
      std::atomic_ref(words_[word]).store(cache.words[word], std::memory_order_relaxed);
    });
    farthest = std::max(farthest, delay(processor, block));
    now += design_.access;
  }
  cache.changed.clear();
  return now + 2 * farthest;
}

std::vector<SharedMemory::Wake> SharedMemory::synchronise(Op op, std::size_t lock,
                                                          std::uint32_t process, Time now) {
  const auto way = [&](std::uint32_t who) {
    return delay(program_.processes[who].processor, lock);
  };
  const Wake arrival{process, now + way(process)};
  std::vector<Wake> wakes;
  if (op == Op::barrier) {
    if (arrived_.push_back(arrival); arrived_.size() == program_.barrier_members) {
      const Time latest = std::ranges::max(arrived_, {}, &Wake::time).time;
      wakes.swap(arrived_);
      std::ranges::for_each(wakes, [&](Wake& wake) { wake.time = latest + way(wake.process); });
    }
    return wakes;
  }
  Lock& own = locks_[lock];
  if (op == Op::acquire) {
    own.waiting.push_back(arrival);
  } else if (std::exchange(own.holder, none) != process) {
    throw Fault{"it releases a lock that it does not hold"};
  } else {
    own.free_from = arrival.time;
    wakes.push_back({process, now});
  }
  if (own.holder == none && !own.waiting.empty()) {
    const auto next = std::ranges::min_element(own.waiting, {}, &Wake::time);
    own.holder = next->process;
    wakes.push_back({own.holder, std::max(next->time, own.free_from) + way(own.holder)});
    own.waiting.erase(next);
  }
  return wakes;
}

}  // namespace flitloom::detail::transim
