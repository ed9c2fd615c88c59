// Simulates one partition. An engine is a protocol that tells executors how far they may go.
#pragma once

#include <cstdint>
#include <flitloom/kernel/detail/reaction_context.hpp>
#include <flitloom/kernel/detail/state_store.hpp>
#include <functional>
#include <map>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "executor/bag_packer.hpp"
#include "executor/calendar.hpp"
#include "executor/frame_ring.hpp"
#include "graph.hpp"
#include "partition/layout.hpp"
#include "transport/batch.hpp"

namespace flitloom::detail {

/// Invariant: a message due within the frames' reach of the current tick is in a frame or its
/// overflow, never in the calendar. That keeps each link's messages in the order of sending.
class alignas(cache_line_bytes) Executor final : private MessageSink {
 public:
  /// A link whose sender may know more than its latency.
  struct PromisingLink {
    const Behaviour* behaviour;
    std::uint32_t component;
    std::uint32_t output;
    Tick latency_ticks;
  };

  /// Messages for another partition, which the engine must carry there.
  struct Outbox {
    std::uint32_t partition;
    Batch batch{};
    Tick lookahead_ticks = never;
    Tick unpromised_ticks = never;  ///< The least latency of the links that are no promising_links.
    std::vector<PromisingLink> promising_links{};
  };

  /// Hears of the components that are about to react.
  class Observer {
   public:
    virtual void before(std::span<const std::uint32_t> components, ReactionContext& context) = 0;

   protected:
    ~Observer() = default;
  };

  /// All that is due, between two ticks.
  struct Pending {
    Tick now = 0;
    std::uint32_t next_step = 0;
    std::vector<Tick> wakes;
    Batch messages;
  };

  Executor(const Graph& graph, const Layout& layout, std::uint32_t partition, StateStore& store);

  /// No component is due before this.
  [[nodiscard]] Instant next() const;

  /// Simulates the instants before `end` at which something is due, but no more than `most`.
  /// Returns how many. Throws Failure.
  std::uint64_t run_until(Instant end, std::uint64_t most = never);

  /// Simulates one tick, in which every component reacts. Throws Failure.
  void run_all_at(Tick tick);

  /// Makes a component due no later than a tick. False if it is not in this partition.
  bool wake(std::uint32_t vertex, Tick tick);

  /// Takes messages from another partition. None may be due at an instant already simulated.
  void accept(const Batch& batch);
  void accept(Instant arrival, const Route& route, std::span<const std::byte> message);

  [[nodiscard]] std::span<Outbox> outboxes() { return outboxes_; }

  /// The earliest arrival of what it may yet put into an outbox, if no reaction comes before
  /// `quiet_until`.
  [[nodiscard]] Instant promise(const Outbox& outbox, Instant quiet_until) const;

  /// Throws Failure if an outbox holds a message that is due before what was promised.
  void check_promise(const Outbox& outbox, Instant promised) const;

  /// The earliest arrival put into an outbox since the last call.
  Tick take_earliest_export() { return std::exchange(earliest_export_, never); }

  [[nodiscard]] std::uint64_t exported_messages() const { return exported_messages_; }
  [[nodiscard]] std::uint64_t reactions() const { return reactions_; }

  // For rollback.
  void observe(Observer* observer) { observer_ = observer; }
  [[nodiscard]] Pending pending() const;
  void restore(const Pending& pending);
  [[nodiscard]] std::span<const ComponentEntry> components() const { return components_; }
  [[nodiscard]] std::uint32_t vertex(std::uint32_t component) const { return vertices_[component]; }
  [[nodiscard]] const PartitionStore& memory() const { return memory_; }

 private:
  /// A run of components with one behaviour.
  struct Row {
    const Behaviour* behaviour;
    std::size_t mask_words;
    std::uint32_t end_component;
  };

  /// What the slow paths need to know of a route.
  struct Detour {
    static constexpr std::uint32_t local = no_component;

    Tick latency_ticks;
    std::uint32_t outbox;
    std::uint16_t message_bytes;
    std::uint16_t wires;
  };

  using Alarm = std::pair<Tick, std::uint32_t>;

  class Builder;

  void post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) override;
  void deposit(Tick arrival, const Route& route, std::span<const std::byte> message);
  void schedule(std::uint32_t component);
  void list_frame(Tick ahead_ticks, Batch& messages) const;

  /// Whether the current tick may have a further micro-step.
  [[nodiscard]] bool is_due_now() const;
  void advance_to(Tick tick);
  void run_instant(Instant instant, bool wake_all);
  void run_micro_step(bool wake_all);
  void sweep(std::span<std::uint32_t> due, std::span<const Bag> bags, bool wake_all);

  ReactionContext context_;
  std::uint32_t next_step_ = 0;  // Of the current tick. While a step runs, the one after it.
  std::span<ComponentEntry> components_;
  std::span<std::uint32_t> due_;
  std::vector<Row> rows_;
  std::vector<std::uint32_t> vertices_;  // By component.
  std::vector<std::uint32_t>
      components_by_vertex_;  // In order of their vertices, once one is woken.
  PartitionStore& memory_;
  FrameRing frames_;
  std::vector<Detour> detours_;  // By route.
  Observer* observer_ = nullptr;

  std::vector<std::uint32_t> unscheduled_;
  std::priority_queue<Alarm, std::vector<Alarm>, std::greater<>> alarms_;
  Calendar calendar_;
  Batch next_micro_step_;
  std::map<Instant, Batch> later_steps_;  // From other partitions, over links without latency.
  std::vector<Batch> overflows_;          // By frame.
  BagPacker packer_;

  std::vector<Outbox> outboxes_;
  Tick earliest_export_ = never;
  std::uint64_t exported_messages_ = 0;
  std::uint64_t reactions_ = 0;
};

}  // namespace flitloom::detail
