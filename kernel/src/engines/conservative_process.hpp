// A partition under Chandy-Misra-Bryant: it simulates up to the least of its channel clocks.
#pragma once

#include <vector>

#include "engines/parallel_runtime.hpp"

namespace flitloom::detail {

class alignas(cache_line_bytes) ConservativeProcess {
 public:
  /// What a turn achieved, from least to most.
  enum class Progress : std::uint8_t { none, null_messages, events };

  ConservativeProcess(ParallelRuntime& runtime, ParallelRuntime::Part& part,
                      const EngineTuning& tuning);

  /// Simulates some of what is safe before `end`, and tells the neighbours.
  Progress take_turn(ParallelRuntime::Worker& worker, Tick end);

  /// It has simulated all before `end`, and said so.
  [[nodiscard]] bool finished(Tick end) const { return quiet_until_.tick >= end; }

  /// Takes what has arrived, and returns its earliest event.
  Instant catch_up();

  /// Nothing in the whole model reacts before `earliest`.
  void recover(Instant earliest);

  [[nodiscard]] std::uint64_t null_messages() const { return null_messages_; }

 private:
  [[nodiscard]] Instant promise(const Executor::Outbox& outbox) const;

  ParallelRuntime& runtime_;
  ParallelRuntime::Part& part_;
  bool sends_nulls_;
  bool asks_components_;
  std::vector<Instant> clocks_;    // By inlet: no message arrives earlier.
  std::vector<Instant> promised_;  // By outbox.
  Instant quiet_until_;
  std::uint64_t null_messages_ = 0;
};

}  // namespace flitloom::detail
