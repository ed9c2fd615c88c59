#include "network/run/repeats.hpp"

#include <algorithm>

#include "network/report/endpoint_results.hpp"
#include "network/run/fabric.hpp"

namespace flitloom::detail {
namespace {

void take_worse_status(NetworkResults& all, const NetworkResults& more) {
  using enum NetworkResults::Status;
  constexpr std::array worsening = {ok, undecided, saturated, deadlock, failed};
  if (std::ranges::find(worsening, more.status) > std::ranges::find(worsening, all.status)) {
    all.status = more.status;
    all.reason = more.reason;
    all.overloads_endpoint = more.overloads_endpoint;
    all.blocked_cycle = more.blocked_cycle;
  }
  all.partial = all.partial || more.partial;
  all.needed_warmup_cycles = std::max(all.needed_warmup_cycles, more.needed_warmup_cycles);
  all.latency_past_limit = std::max(all.latency_past_limit, more.latency_past_limit);
}

void add_counts(NetworkResults& all, const NetworkResults& more) {
  for (const auto count :
       {&PacketCounts::generated, &PacketCounts::rejected, &PacketCounts::delivered,
        &PacketCounts::generated_flits, &PacketCounts::delivered_flits, &PacketCounts::lost}) {
    all.packets.*count += more.packets.*count;
  }
  for (const auto count :
       {&NetworkResults::cycles, &NetworkResults::measured_cycles, &NetworkResults::flit_hops,
        &NetworkResults::in_flight, &NetworkResults::digest, &NetworkResults::deflections,
        &NetworkResults::measured_deflections, &NetworkResults::measured_flit_hops,
        &NetworkResults::bypassed_hops}) {
    all.*count += more.*count;
  }
  add_activity(all.activity, more.activity, 1);
  for (std::size_t node = 0; node < all.sources.size(); ++node) {
    all.sources[node].merge(more.sources[node]);
  }
  for (std::size_t index = 0; index < all.classes.size(); ++index) {
    all.classes[index].times.merge(more.classes[index].times);
    all.classes[index].offered_flits += more.classes[index].offered_flits;
    all.classes[index].accepted_flits += more.classes[index].accepted_flits;
  }
}

/// The tasks' times stay those of the first run.
void pool_transfers(NetworkResults& all, const NetworkResults& more) {
  auto pooled = std::make_shared<EndpointResults>(*all.endpoints);
  pooled->transfers.merge(more.endpoints->transfers);
  pooled->pooled_cycles = transfer_cycles(all) + transfer_cycles(more);
  ++pooled->runs;
  all.endpoints = std::move(pooled);
}

}  // namespace

void add_repeat(NetworkResults& all, NetworkResults more, unsigned earlier_runs) {
  if (all.endpoints && more.endpoints) {
    pool_transfers(all, more);
  }
  const auto average = [&](std::optional<double>& mean, std::optional<double> other) {
    if (other) {
      mean = std::lerp(mean.value_or(0), *other,
                       static_cast<double>(more.measured_cycles) /
                           static_cast<double>(all.measured_cycles + more.measured_cycles));
    }
  };
  average(all.offered_flit_rate, more.offered_flit_rate);
  average(all.accepted_flit_rate, more.accepted_flit_rate);
  for (std::size_t kind = 0; kind < all.queues.size(); ++kind) {
    average(all.queues[kind].mean, more.queues[kind].mean);
    all.queues[kind].max = std::max(all.queues[kind].max, more.queues[kind].max);
  }
  all.completion_cycles = all.completion_cycles && more.completion_cycles
                              ? std::optional((*all.completion_cycles * earlier_runs +
                                               *more.completion_cycles + earlier_runs / 2) /
                                              (earlier_runs + 1))
                              : std::nullopt;
  // Batches over other cycles cannot be joined, so such a run does not narrow the interval.
  if (more.warmup_cycles != all.warmup_cycles || more.batched_cycles != all.batched_cycles) {
    more.times.latency_batches = {all.warmup_cycles, all.batched_cycles};
  }
  all.times.merge(more.times);
  take_worse_status(all, more);
  add_counts(all, more);
}

}  // namespace flitloom::detail
