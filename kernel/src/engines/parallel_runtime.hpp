// What the parallel engines share: this rank's partitions, its threads, and the ways between them
// and to other ranks.
#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <exception>
#include <flitloom/kernel/random.hpp>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "engines/engine.hpp"
#include "engines/team.hpp"
#include "executor/executor.hpp"
#include "transport/rank_wire.hpp"
#include "transport/thread_channel.hpp"

namespace flitloom::detail {

class ParallelRuntime {
 public:
  /// Offered at a meeting in place of a time, which is otherwise at least 1 or has 1 added.
  static constexpr std::uint64_t failed = 0;

  struct Inlet {
    std::uint32_t from;
    Tick lookahead_ticks;
    ThreadChannel* channel;
  };

  struct Part {
    Part(const EngineInputs& inputs, const Layout& layout, std::uint32_t partition)
        : executor(inputs.graph, layout, partition, inputs.store), id(partition) {}

    Executor executor;
    std::uint32_t id;
    std::vector<Inlet> inlets;
    std::vector<ThreadChannel*> outlets;  ///< By outbox; null towards another rank.
  };

  /// A thread's own view.
  class alignas(2 * cache_line_bytes) Worker {
   public:
    enum class Activity : std::uint8_t { simulating, waiting, synchronising };

    explicit Worker(unsigned number, unsigned jitter_microseconds)
        : index(number), jitter_microseconds_(jitter_microseconds), random_(number, "jitter") {}

    /// Charges the time since the last call to what was being done.
    void turn_to(Activity activity);

    [[nodiscard]] auto spent(Activity activity) const {
      return spent_[static_cast<unsigned>(activity)];
    }

    /// Pauses at random, if that was asked for.
    void pause_at_random();

    unsigned index;
    std::size_t first_part = 0;  ///< Its fixed share.
    std::size_t end_part = 0;
    std::uint64_t meetings = 0;

   private:
    friend class ParallelRuntime;
    using Clock = std::chrono::steady_clock;

    unsigned jitter_microseconds_;
    RandomStream random_;
    Activity activity_ = Activity::synchronising;
    Clock::time_point since_;
    std::array<Clock::duration, 3> spent_{};
    std::exception_ptr error_;
  };

  /// `job(worker)` must not throw.
  ParallelRuntime(const EngineInputs& inputs, bool cut_instant_links,
                  std::function<void(Worker&)> job);

  [[nodiscard]] std::deque<Part>& parts() { return parts_; }
  [[nodiscard]] unsigned threads() const { return static_cast<unsigned>(workers_.size()); }
  [[nodiscard]] bool spans_ranks() const { return wire_.has_value(); }
  [[nodiscard]] Tick lookahead_ticks() const { return layout_.lookahead_ticks(); }

  /// Between two runs. Returns the place in parts() of the one that holds the component.
  std::size_t wake(std::uint32_t vertex, Tick tick);

  /// Runs the job on every thread. Throws the earliest failure of any rank.
  void run();

  /// Runs `work()`. If that throws, keeps the error for run() and returns false.
  template <class Work>
  static bool guarded(Worker& worker, Work&& work) {
    try {
      work();
      return true;
    } catch (...) {
      worker.error_ = std::current_exception();
      return false;
    }
  }

  /// Sends a batch by the way of one of the part's outboxes, and leaves it empty.
  void send(Part& from, std::size_t outbox, Batch& batch, Instant promise = {});

  /// Called with a part's place in parts() whenever a batch is waiting for it.
  void on_delivery(std::function<void(std::size_t)> hook) { on_delivery_ = std::move(hook); }

  /// Moves what other ranks have sent into the parts' channels.
  void poll();

  /// Waits for every thread of every rank, and returns the least of their values. All that was
  /// sent before is in the channels afterwards.
  std::uint64_t meet(Worker& worker, std::uint64_t value);

  /// Asks all threads of all ranks to come to the next meeting.
  void request_meeting(const Worker& worker);
  [[nodiscard]] bool meeting_requested(const Worker& worker) const {
    return requested_meeting_.load(std::memory_order_relaxed) > worker.meetings;
  }

  /// Every rank must call it. The counters are summed over the ranks.
  [[nodiscard]] EngineReport report(std::string name,
                                    std::map<std::string, std::uint64_t> counters) const;

 private:
  struct Note {
    enum class Kind : std::uint64_t { batch, offer, meeting_request };

    Kind kind;
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    Instant value{};
  };

  void tell_other_ranks(Note::Kind kind, std::uint64_t value);
  void take_note(unsigned rank, std::span<const std::byte> bytes);
  bool raise_requested_meeting(std::uint64_t meeting);
  std::uint64_t least_of_ranks(std::uint64_t value);
  void rethrow_earliest_failure();

  const Graph& graph_;
  Ranks ranks_;
  Layout layout_;
  std::deque<Part> parts_;
  std::deque<ThreadChannel> channels_;  // As in the layout.
  std::function<void(std::size_t)> on_delivery_;
  std::deque<Worker> workers_;
  /// The number of the meeting. It orders nothing: the meeting does.
  std::atomic<std::uint64_t> requested_meeting_{0};

  std::mutex wire_mutex_;  // Guards the next three, and makes its holder the channels' one sender.
  std::optional<RankWire> wire_;
  std::vector<std::deque<std::uint64_t>> offers_;  // By rank.
  Batch arrived_;

  Team team_;
};

}  // namespace flitloom::detail
