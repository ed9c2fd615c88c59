// What watches a network's run from outside, between cycles, and changes no result.
#pragma once

#include <flitloom/testbench/delivery_log.hpp>

#include "network/run/fabric.hpp"

namespace flitloom::detail {

struct RunView {
  Simulation& simulation;
  const Fabric& fabric;
  const Tally<PacketStatistics>& statistics;
};

/// All ranks call it alike, in cycles that do not depend on the engine.
class RunObserver {
 public:
  RunObserver() = default;
  RunObserver(const RunObserver&) = delete;
  RunObserver& operator=(const RunObserver&) = delete;
  virtual ~RunObserver() = default;

  /// With several runs, it keeps what it saw of the last.
  virtual void start(const RunView& /*run*/) {}
  virtual void begin_measuring(const RunView& /*run*/) {}
  /// Of a finite workload, the time that counts may have ended a little earlier.
  virtual void end_measuring(const RunView& /*run*/) {}
  /// The results now cover the packets that were generated while measuring.
  virtual void note_drained() {}
  virtual void finish(const RunView& /*run*/) {}

  /// At the start of `next_look`, which it then moves on.
  virtual void look(const RunView& /*run*/) {}
  /// Now and then, with NetworkConfig::logs_deliveries.
  virtual void add(const RunView& /*run*/, const DeliveryLog& /*log*/) {}

  Cycle next_look = never;
};

}  // namespace flitloom::detail
