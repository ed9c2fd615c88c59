// The synchronous protocol on one thread, for any number of partitions, with a record of it.
#include <deque>
#include <flitloom/kernel/component.hpp>

#include "engines/engine.hpp"
#include "executor/executor.hpp"

namespace flitloom::detail {
namespace {

class ProfilingEngine final : public Engine {
 public:
  ProfilingEngine(const EngineInputs& inputs, Profile& profile) : profile_(profile) {
    const Layout layout(inputs.graph, {profile.wanted_partitions});
    window_ticks_ = std::min(layout.lookahead_ticks(), max_window_ticks);
    for (std::uint32_t partition = 0; partition < layout.count(); ++partition) {
      const Executor& executor =
          executors_.emplace_back(inputs.graph, layout, partition, inputs.store);
      profile.positions.push_back(
          inputs.graph.vertices[executor.vertex(0)].position.value_or(Position()));
    }
  }

  // A window that `end` would cut is left for the next call, so the record does not depend on it.
  void run_until(Tick end) override {
    for (Tick start = earliest(); start < end && later_by(start, window_ticks_) <= end;
         start = earliest()) {
      Profile::Window window;
      for (Executor& executor : executors_) {
        const std::uint64_t before = executor.reactions();
        executor.run_until({start + window_ticks_});
        profile_.reactions += window.reactions.emplace_back(executor.reactions() - before);
      }
      for (std::uint32_t from = 0; from < executors_.size(); ++from) {
        for (Executor::Outbox& outbox : executors_[from].outboxes()) {
          Profile::Transfer& transfer = window.transfers.emplace_back(
              Profile::Transfer{from, outbox.partition, 0, outbox.batch.bytes().size()});
          outbox.batch.for_each([&](auto... event) {
            executors_[outbox.partition].accept(event...);
            ++transfer.messages;
          });
          outbox.batch.clear();
        }
      }
      if (start >= profile_.first_tick && profile_.windows.size() < profile_.wanted_windows) {
        profile_.windows.push_back(std::move(window));
      }
    }
    now_ = end;
  }

  [[nodiscard]] Tick now() const override { return now_; }
  [[nodiscard]] EngineReport report() override { return {"profiling", 1}; }
  void wake(std::uint32_t vertex, Tick tick) override {
    for (Executor& executor : executors_) {
      executor.wake(vertex, tick);
    }
  }

 private:
  [[nodiscard]] Tick earliest() const {
    Tick tick = never;
    for (const Executor& executor : executors_) {
      tick = std::min(tick, executor.next().tick);
    }
    return tick;
  }

  Profile& profile_;
  std::deque<Executor> executors_;
  Tick window_ticks_;
  Tick now_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_profiling_engine(const EngineInputs& inputs, Profile& profile) {
  return std::make_unique<ProfilingEngine>(inputs, profile);
}

}  // namespace flitloom::detail
