#include "engines/parallel_runtime.hpp"

#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/host.hpp>
#include <thread>

#include "contract.hpp"

namespace flitloom::detail {
namespace {

using Activity = ParallelRuntime::Worker::Activity;

/// Ranks usually get a core each.
unsigned wanted_threads(const EngineInputs& inputs) {
  if (inputs.threads > 0) {
    return inputs.threads;
  }
  return inputs.ranks.size() > 1 ? 1 : std::min(usable_cores(), max_threads);
}

unsigned team_size(const EngineInputs& inputs, const Layout& layout) {
  return std::clamp(layout.own_count(), 1U, wanted_threads(inputs));
}

std::size_t find_channel(const Layout& layout, std::uint32_t from, std::uint32_t to) {
  const auto found = std::ranges::lower_bound(
      layout.channels(), std::pair(from, to), {},
      [](const Layout::Channel& channel) { return std::pair(channel.from, channel.to); });
  return static_cast<std::size_t>(found - layout.channels().begin());
}

}  // namespace

void ParallelRuntime::Worker::turn_to(Activity activity) {
  if (activity != activity_) {
    const Clock::time_point now = Clock::now();
    spent_[static_cast<unsigned>(std::exchange(activity_, activity))] +=
        now - std::exchange(since_, now);
  }
}

void ParallelRuntime::Worker::pause_at_random() {
  if (jitter_microseconds_ > 0 && random_.below(32) == 0) {
    std::this_thread::sleep_for(std::chrono::microseconds(random_.below(jitter_microseconds_)));
  }
}

ParallelRuntime::ParallelRuntime(const EngineInputs& inputs, bool cut_instant_links,
                                 std::function<void(Worker&)> job)
    : graph_(inputs.graph),
      ranks_(inputs.ranks),
      layout_(graph_, {wanted_threads(inputs), inputs.tuning.grain, cut_instant_links, ranks_,
                       inputs.built_by_rank}),
      channels_(layout_.channels().size()),
      offers_(ranks_.size()),
      team_(team_size(inputs, layout_), [this, job = std::move(job)](unsigned member) {
        Worker& worker = workers_[member];
        worker.since_ = Worker::Clock::now();
        job(worker);
        worker.turn_to(Activity::waiting);
        worker.turn_to(Activity::synchronising);
      }) {
  if (lookahead_ticks() == 0 && !cut_instant_links) {
    throw ModelError(
        "a link without latency joins two ranks, which only the conservative engine with deadlock "
        "recovery allows");
  }
  if (ranks_.size() > 1) {
    wire_.emplace(ranks_.size());
  }
  for (std::uint32_t own = 0; own < layout_.own_count(); ++own) {
    Part& part = parts_.emplace_back(inputs, layout_, layout_.first_own() + own);
    for (const Executor::Outbox& outbox : part.executor.outboxes()) {
      part.outlets.push_back(layout_.owns(outbox.partition)
                                 ? &channels_[find_channel(layout_, part.id, outbox.partition)]
                                 : nullptr);
    }
  }
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    const Layout::Channel& channel = layout_.channels()[index];
    parts_[channel.to - layout_.first_own()].inlets.push_back(
        {channel.from, channel.lookahead_ticks, &channels_[index]});
  }
  const unsigned size = team_size(inputs, layout_);
  for (unsigned index = 0; index < size; ++index) {
    Worker& worker = workers_.emplace_back(index, inputs.tuning.jitter_microseconds);
    worker.first_part = parts_.size() * index / size;
    worker.end_part = parts_.size() * (index + 1) / size;
  }
}

std::size_t ParallelRuntime::wake(std::uint32_t vertex, Tick tick) {
  const std::size_t part =
      layout_.placement().place(vertex).partition -
      (parts_.size() == layout_.placement().partitions().size() ? 0 : layout_.first_own());
  parts_[part].executor.wake(vertex, tick);
  return part;
}

void ParallelRuntime::run() {
  team_.run();
  if (requested_meeting_.load(std::memory_order_relaxed) == never) {
    rethrow_earliest_failure();
  }
}

void ParallelRuntime::rethrow_earliest_failure() {
  struct Verdict {
    Tick tick = never;
    std::string text;

    void fields(Packer& visit) { visit(tick, text); }
  } own;
  for (const Worker& worker : workers_) {
    try {
      if (worker.error_) {
        std::rethrow_exception(worker.error_);
      }
    } catch (const Failure& failure) {
      own = failure.tick < own.tick ? Verdict{failure.tick, describe(failure, graph_)} : own;
    } catch (...) {
      if (ranks_.size() == 1) {
        throw;
      }
      own = {0, current_cause()};
    }
  }
  throw ReactionError(std::ranges::min(ranks_.gather(own), {}, &Verdict::tick).text);
}

void ParallelRuntime::send(Part& from, std::size_t outbox, Batch& batch, Instant promise) {
  const std::uint32_t to = from.executor.outboxes()[outbox].partition;
  if (ThreadChannel* channel = from.outlets[outbox]) {
    channel->send(batch, promise);
    if (on_delivery_) {
      on_delivery_(to - layout_.first_own());
    }
  } else if (wire_) {
    const Note note{Note::Kind::batch, from.id, to, promise};
    const std::lock_guard lock(wire_mutex_);
    wire_->send(layout_.rank_of(to), std::as_bytes(std::span(&note, 1)), batch.bytes());
    batch.clear();
  }
}

void ParallelRuntime::tell_other_ranks(Note::Kind kind, std::uint64_t value) {
  const Note note{.kind = kind, .value = {value}};
  const std::lock_guard lock(wire_mutex_);
  for (unsigned rank = 0; wire_ && rank < ranks_.size(); ++rank) {
    if (rank != ranks_.rank()) {
      wire_->send(rank, std::as_bytes(std::span(&note, 1)), {});
    }
  }
}

void ParallelRuntime::poll() {
  if (wire_) {
    if (const std::unique_lock lock(wire_mutex_, std::try_to_lock); lock) {
      wire_->receive([this](unsigned rank, auto bytes) { take_note(rank, bytes); });
    }
  }
}

void ParallelRuntime::take_note(unsigned rank, std::span<const std::byte> bytes) {
  Note note{};
  std::memcpy(static_cast<void*>(&note), bytes.data(), sizeof note);
  if (note.kind == Note::Kind::offer) {
    offers_[rank].push_back(note.value.tick);
  } else if (note.kind == Note::Kind::meeting_request) {
    raise_requested_meeting(note.value.tick);
  } else {
    arrived_.assign(bytes.subspan(sizeof note));
    channels_[find_channel(layout_, note.from, note.to)].send(arrived_, note.value);
    if (on_delivery_) {
      on_delivery_(note.to - layout_.first_own());
    }
  }
}

bool ParallelRuntime::raise_requested_meeting(std::uint64_t meeting) {
  std::uint64_t known = requested_meeting_.load(std::memory_order_relaxed);
  while (known < meeting && !requested_meeting_.compare_exchange_weak(known, meeting)) {
  }
  return known < meeting;
}

void ParallelRuntime::request_meeting(const Worker& worker) {
  if (raise_requested_meeting(worker.meetings + 1) && wire_) {
    tell_other_ranks(Note::Kind::meeting_request, worker.meetings + 1);
  }
}

// Offers travel behind the batches, so a rank that has them all has every batch too.
std::uint64_t ParallelRuntime::least_of_ranks(std::uint64_t value) {
  tell_other_ranks(Note::Kind::offer, value);
  for (unsigned rank = 0; rank < ranks_.size(); ++rank) {
    for (Backoff backoff; rank != ranks_.rank() && offers_[rank].empty(); backoff.wait()) {
      poll();
    }
    if (rank != ranks_.rank()) {
      value = std::min(value, offers_[rank].front());
      offers_[rank].pop_front();
    }
  }
  return value;
}

std::uint64_t ParallelRuntime::meet(Worker& worker, std::uint64_t value) {
  worker.turn_to(Activity::waiting);
  value = team_.barrier().minimum(worker.index, value);
  if (wire_) {
    value =
        team_.barrier().minimum(worker.index, worker.index == 0 ? least_of_ranks(value) : never);
  }
  worker.turn_to(Activity::synchronising);
  ++worker.meetings;
  if (value == failed) {
    requested_meeting_.store(never, std::memory_order_relaxed);
  }
  return value;
}

EngineReport ParallelRuntime::report(std::string name,
                                     std::map<std::string, std::uint64_t> counters) const {
  std::vector<std::uint64_t> own(3);
  for (const Worker& worker : workers_) {
    for (std::size_t activity = 0; activity < worker.spent_.size(); ++activity) {
      own[activity] +=
          static_cast<std::uint64_t>(std::chrono::nanoseconds(worker.spent_[activity]).count());
    }
  }
  for (const auto& [counter, count] : counters) {
    own.push_back(count);
  }
  std::vector<std::uint64_t> sums(own.size());
  for (const std::vector<std::uint64_t>& rank : ranks_.gather(own)) {
    std::ranges::transform(sums, rank, sums.begin(), std::plus());
  }
  EngineReport report{std::move(name), threads(), std::move(counters)};
  auto sum = sums.begin();
  for (const char* activity : {"simulating_seconds", "waiting_seconds", "synchronising_seconds"}) {
    report.measures[activity] = static_cast<double>(*sum++) / 1e9;
  }
  for (auto& [counter, count] : report.counters) {
    count = *sum++;
  }
  report.counters.emplace("barriers", workers_.front().meetings);
  report.counters["partitions"] = layout_.count();
  report.counters["ranks"] = ranks_.size();
  return report;
}

}  // namespace flitloom::detail
