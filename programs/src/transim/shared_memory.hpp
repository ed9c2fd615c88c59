// Distributed shared memory under release consistency (Ricciulli, Lincoln and Meseguer).
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "transim/program.hpp"

namespace flitloom::detail::transim {

struct MemoryDesign {
  unsigned block_shift = 4;
  Time hop = 0;
  Time access = 0;  ///< Of one block at its home.
};

/// A processor's copies. Each block has a bit for each word.
struct alignas(128) Cache {
  unsigned shift = 0;
  std::unique_ptr<Word[]> words{};  ///< Not initialised, so only the pages in use cost anything.
  std::vector<std::uint64_t> valid{};
  std::vector<std::uint64_t> dirty{};
  std::vector<std::size_t> held{};
  std::vector<std::size_t> changed{};

  [[nodiscard]] std::uint64_t bit_of(std::size_t address) const {
    return std::uint64_t{1} << (address & ((1U << shift) - 1));
  }
  [[nodiscard]] bool has(std::size_t address) const {
    return (valid[address >> shift] & bit_of(address)) != 0;
  }

  void store(std::size_t address, Word value) {
    const std::size_t block = address >> shift;
    if (valid[block] == 0) {
      held.push_back(block);
    }
    if (dirty[block] == 0) {
      changed.push_back(block);
    }
    valid[block] |= bit_of(address);
    dirty[block] |= bit_of(address);
    words[address] = value;
  }

  /// All but its own changes.
  void forget() {
    std::erase_if(held, [&](std::size_t block) { return (valid[block] = dirty[block]) == 0; });
  }
};

/// Blocks and locks have their homes in turn on the processors, which form the squarest mesh.
class SharedMemory {
 public:
  struct Wake {
    std::uint32_t process;
    Time time;
  };

  /// With `queues`, a home serves one miss at a time. Without, several threads may move data.
  SharedMemory(const Program& program, const MemoryDesign& design, bool queues);

  Cache& cache(std::uint32_t processor) { return caches_[processor]; }

  /// These return when the processor can go on.
  Time fetch(std::uint32_t processor, std::size_t address, Time now);
  Time write_back(std::uint32_t processor, Time now);

  /// For acquire, release and barrier: who can go on, and when. Throws Fault.
  std::vector<Wake> synchronise(Op op, std::size_t lock, std::uint32_t process, Time now);

 private:
  struct Lock {
    std::uint32_t holder = none;
    Time free_from = 0;  // At its home.
    std::vector<Wake> waiting{};
  };

  [[nodiscard]] Time delay(std::uint32_t processor, std::size_t home) const;

  const Program& program_;
  MemoryDesign design_;
  std::size_t width_;
  std::vector<Word> words_;
  std::vector<Cache> caches_;
  std::vector<Time> busy_until_;
  std::map<std::size_t, Lock> locks_;
  std::vector<Wake> arrived_;
};

}  // namespace flitloom::detail::transim
