#include "executor/executor.hpp"

#include <algorithm>
#include <numeric>

#include "contract.hpp"
#include "executor/mail_sorter.hpp"

namespace flitloom::detail {
namespace {

constexpr Tick overflow_ticks = max_reach_ticks + 1;

}  // namespace

Instant Executor::next() const {
  Tick tick = std::min({calendar_.next_tick(), alarms_.empty() ? never : alarms_.top().first,
                        context_.agenda.next(context_.now)});
  for (Tick ahead = 0; ahead <= context_.reach_ticks && ahead < tick - context_.now; ++ahead) {
    tick = frames_.has_mail(ahead) ? context_.now + ahead : tick;
  }
  const Instant own{tick, tick == context_.now ? next_step_ : 0};
  return later_steps_.empty() ? own : std::min(own, later_steps_.begin()->first);
}

bool Executor::is_due_now() const {
  return frames_.has_mail(0) || context_.agenda.is_busy(context_.now) || !later_steps_.empty();
}

std::uint64_t Executor::run_until(Instant end, std::uint64_t most) {
  std::uint64_t count = 0;
  for (Instant instant = next(); instant < end && count < most; instant = next()) {
    run_instant(instant, false);
    ++count;
    // A host ends every run after one tick, and need not wait for the search for the next.
    if (end == Instant{instant.tick + 1} && !is_due_now()) {
      break;
    }
  }
  return count;
}

void Executor::run_all_at(Tick tick) {
  run_instant({tick}, true);
  run_until({tick + 1});
}

bool Executor::wake(std::uint32_t vertex, Tick tick) {
  const auto vertex_of = [&](std::uint32_t component) { return vertices_[component]; };
  if (components_by_vertex_.empty()) {
    components_by_vertex_.resize(components_.size());
    std::iota(components_by_vertex_.begin(), components_by_vertex_.end(), 0);
    std::ranges::sort(components_by_vertex_, {}, vertex_of);
  }
  const auto found = std::ranges::lower_bound(components_by_vertex_, vertex, {}, vertex_of);
  if (found == components_by_vertex_.end() || vertex_of(*found) != vertex) {
    return false;
  }
  components_[*found].wake = std::min(components_[*found].wake, tick);
  schedule(*found);
  return true;
}

void Executor::accept(const Batch& batch) {
  batch.for_each([this](auto... event) { accept(event...); });
}

void Executor::accept(Instant arrival, const Route& route, std::span<const std::byte> message) {
  if (arrival.step == 0) [[likely]] {
    deposit(arrival.tick, route, message);
  } else {
    later_steps_[arrival].add({arrival.tick}, route, message);
  }
}

Instant Executor::promise(const Outbox& outbox, Instant quiet_until) const {
  Instant earliest = quiet_until.across(outbox.unpromised_ticks);
  for (const PromisingLink& link : outbox.promising_links) {
    if (earliest == quiet_until.across(outbox.lookahead_ticks)) {
      break;
    }
    const Tick tick = quiet_until.tick == never
                          ? never
                          : link.behaviour->promise(components_[link.component].state,
                                                    quiet_until.tick, link.output);
    earliest =
        std::min(earliest, tick > quiet_until.tick ? Instant{later_by(tick, link.latency_ticks)}
                                                   : quiet_until.across(link.latency_ticks));
  }
  return earliest;
}

void Executor::check_promise(const Outbox& outbox, Instant promised) const {
  outbox.batch.for_each([&](Instant arrival, const Route& route, auto /*message*/) {
    for (std::size_t at = 0; arrival < promised && at < outbox.promising_links.size(); ++at) {
      const PromisingLink& link = outbox.promising_links[at];
      if (context_.routes[components_[link.component].first_route + link.output] == route) {
        throw Failure{vertices_[link.component], context_.now,
                      "it sent earlier than it had promised"};
      }
    }
  });
}

void Executor::post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) {
  const Detour& detour = detours_[route];
  const Tick arrival = arrival_tick(context_.now, detour.latency_ticks, delay_ticks);
  if (detour.outbox != Detour::local) {
    outboxes_[detour.outbox].batch.add({arrival, arrival == context_.now ? next_step_ : 0},
                                       context_.routes[route], message);
    earliest_export_ = std::min(earliest_export_, arrival);
    ++exported_messages_;
  } else if (arrival == context_.now) {
    next_micro_step_.add({arrival}, context_.routes[route], message);
  } else {
    deposit(arrival, context_.routes[route], message);
  }
}

void Executor::deposit(Tick arrival, const Route& route, std::span<const std::byte> message) {
  if (arrival - context_.now > context_.reach_ticks) {
    calendar_.add(context_.now, arrival, route, message);
    return;
  }
  Frame& frame = context_.ahead[arrival - context_.now];
  if (route.mask_bit == std::byte{0}) {
    frame.pulse(route, std::to_integer<unsigned>(message[0]));
  } else if (frame.claim(route)) {
    std::ranges::copy(message, frame.place(route, message.size()));
  } else {
    overflows_[arrival % overflow_ticks].add({arrival}, route, message);
  }
}

// A wake time later than the component's alarm gets no entry: the alarm looks again when it rings.
// So a time-out that is pushed back again and again leaves one entry, not one for each reaction.
void Executor::schedule(std::uint32_t component) {
  const Tick wake = components_[component].wake;
  if (wake - context_.now < Agenda::span_ticks) {
    context_.agenda.mark(wake, component);
  } else if (wake < components_[component].alarm) {
    components_[component].alarm = wake;
    alarms_.emplace(wake, component);
  }
}

void Executor::advance_to(Tick tick) {
  frames_.advance(tick - context_.now);
  context_.now = tick;
  calendar_.take(tick, context_.reach_ticks, [this](auto... event) { deposit(event...); });
  while (!alarms_.empty() && alarms_.top().first - tick < Agenda::span_ticks) {
    const auto [time, component] = alarms_.top();
    alarms_.pop();
    if (components_[component].alarm == time) {
      components_[component].alarm = never;
      schedule(component);
    }
  }
}

void Executor::run_instant(Instant instant, bool wake_all) {
  if (instant.tick != context_.now) {
    advance_to(instant.tick);
  }
  if (!later_steps_.empty() && later_steps_.begin()->first == instant) {
    accept(later_steps_.extract(later_steps_.begin()).mapped());
  }
  next_step_ = static_cast<std::uint32_t>(instant.step + 1);
  try {
    run_micro_step(wake_all);
    check_micro_step(next_step_ - 1);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    throw Failure{vertices_[context_.component], instant.tick, current_cause()};
  }
}

void Executor::sweep(std::span<std::uint32_t> due, std::span<const Bag> bags, bool wake_all) {
  context_.bags = bags;
  reactions_ += due.size();
  if (observer_ != nullptr) {
    observer_->before(due, context_);
  }
  for (auto row = rows_.begin(); !due.empty(); ++row) {
    const std::span<std::uint32_t> own(due.begin(),
                                       std::ranges::lower_bound(due, row->end_component));
    if (!own.empty()) {
      const Sweep batch{components_.data(), own, row->mask_words, wake_all, &unscheduled_};
      if (own.size() >= least_components_to_sort) {
        sort_by_mail(own, *row->behaviour, context_, batch);
      }
      row->behaviour->sweep(context_, batch);
      due = due.subspan(own.size());
    }
  }
}

void Executor::run_micro_step(bool wake_all) {
  frames_.take_marks();
  // Looking up bags is slow, so the few components that have one get a sweep of their own.
  std::span<const Bag> bags;
  std::span<std::uint32_t> with_bags;
  if (Batch& overflow = overflows_[context_.now % overflow_ticks]; !overflow.empty()) {
    bags = packer_.pack(context_.ahead[0].bytes, overflow);
    with_bags = packer_.components();
    overflow.clear();
  }
  for (const std::uint32_t component : with_bags) {
    context_.agenda.unmark(context_.now, component);
  }
  const std::span<std::uint32_t> due(due_.data(), context_.agenda.take(context_.now, due_.data()));
  if (wake_all) {
    std::iota(due_.begin(), due_.end(), 0);
    sweep(due_, bags, true);
  } else {
    sweep(due, {}, false);
    if (!with_bags.empty()) {
      sweep(with_bags, bags, false);
    }
  }

  for (const std::uint32_t component : unscheduled_) {
    context_.component = component;
    check_wake(context_.now, components_[component].wake);
    schedule(component);
  }
  unscheduled_.clear();
  frames_.empty_pool();
  accept(next_micro_step_);
  next_micro_step_.clear();
}

}  // namespace flitloom::detail
