// A partition under Time Warp: it runs ahead, and rolls back when a message arrives in its past.
#pragma once

#include <optional>

#include "contract.hpp"
#include "engines/parallel_runtime.hpp"
#include "rollback/event_queues.hpp"
#include "rollback/history.hpp"

namespace flitloom::detail {

class alignas(cache_line_bytes) OptimisticProcess {
 public:
  OptimisticProcess(ParallelRuntime& runtime, ParallelRuntime::Part& part,
                    const EngineInputs& inputs, std::size_t memory_bytes);

  /// Takes what has arrived, and rolls back if it must.
  void receive();

  /// No message will arrive before `safe` any more. Throws a failure that this makes certain.
  void commit(Tick safe);

  /// The earliest tick that it has yet to simulate.
  [[nodiscard]] Tick next() const { return next_; }

  /// Whether it may simulate that tick, given how far the engine lets it speculate.
  [[nodiscard]] bool may_step(Tick limit) const;

  void step();
  /// Finds next() anew.
  void look_ahead();

  /// Sends what is waiting to go.
  void flush();

  /// The earliest tick that it, or a message since the last call, may change.
  Tick take_earliest() { return std::min(next_, outputs_.take_earliest()); }

  void count(std::map<std::string, std::uint64_t>& counters) const;

  /// The vertices that it cannot roll back. If there are any, it never speculates.
  [[nodiscard]] std::span<const std::uint32_t> irreversible() const { return irreversible_; }

 private:
  void simulate(Tick tick);
  void roll_back(Tick earliest, Tick latest);
  [[nodiscard]] Tick next_work() const;

  ParallelRuntime& runtime_;
  ParallelRuntime::Part& part_;
  bool lazy_;
  bool reevaluates_lazily_;
  std::size_t memory_bytes_;  // 0 if it holds a component that cannot be rolled back.
  std::vector<std::uint32_t> irreversible_;
  History history_;
  InputQueue inputs_;
  OutputQueue outputs_;
  Tick present_ = 0;  // One past the last tick simulated.
  Tick next_ = 0;
  Tick safe_ = 0;
  std::optional<Failure> failure_;  // Of the last tick; a rollback may yet undo it.
  std::uint64_t rollbacks_ = 0;
  std::uint64_t rejoins_ = 0;
};

}  // namespace flitloom::detail
