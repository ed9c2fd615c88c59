#include "hosted_network.hpp"

#include <fmt/core.h>

#include <flitloom/config/text_file.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/network/detail/outcome.hpp>
#include <flitloom/platforms/network/detail/subnetworks.hpp>

// SystemC's library refers to this function, but a host has a main of its own and never calls it.
// A SystemC program's own definition takes its place.
[[gnu::weak]] int sc_main(int /*argc*/, char** /*argv*/) { return 1; }

namespace flitloom::embed::detail {
namespace {

constexpr Cycle last_cycle = Cycle{1} << 56U;
constexpr Cycle least_check_gap_cycles = 512;
constexpr Cycle most_check_gap_cycles = 32'768;

struct Root final : sc_core::sc_module {
  Root(const sc_core::sc_module_name& name, const std::function<void()>& build) : sc_module(name) {
    build();
  }
};

}  // namespace

void with_host_errors(const std::function<void()>& step) {
  try {
    step();
  } catch (const InputError& error) {
    throw Error(error.what());
  } catch (const ModelError& error) {
    throw Error(error.what());
  }
}

HostedSettings::HostedSettings(const std::string& file, const std::vector<std::string>& overrides,
                               flitloom::detail::TrafficFrom from) {
  with_host_errors([&] {
    const Catalogue catalogue;
    Settings& own = settings.emplace(catalogue.schema(), file);
    notices =
        read_configuration_text(read_text_file(file), overrides, own, UnknownKeys::notice, from);
    config = flitloom::detail::read_hosted_network(own, catalogue);
    if (config->format.header_flits > config->format.packet_flits) {
      own.refuse("traffic.header_flits", "no message with so many would fit " + config->limited_by);
    }
  });
}

HostedNetwork::HostedNetwork(const HostedSettings& read)
    : config_(read.config.value()),
      notices_(read.notices),
      longest_bytes_(std::uint64_t{config_.format.packet_flits - config_.format.header_flits} *
                     config_.format.flit_bytes),
      queues_(config_) {
  std::ranges::copy(flitloom::detail::closing_notices(read.settings.value()),
                    std::back_inserter(notices_));
  const auto add_fabrics = [&] {
    for (unsigned subnetwork = 0; subnetwork < subnetworks(); ++subnetwork) {
      fabrics_.push_back(make_host_fabric(config_.network, subnetwork, queues_));
    }
  };
  // Random streams follow from the modules' names, which are therefore those of a run.
  with_host_errors([&] {
    hierarchy_.emplace([&] { make_permanent<Root>("noc", add_fabrics); },
                       [&] {
                         simulation_ = std::make_unique<Simulation>(SimulationOptions{
                             .engine = "sequential", .seed = config_.network.seed});
                       });
  });
  for (const auto& fabric : fabrics_) {
    fabric->start(*simulation_);
  }
}

void HostedNetwork::refuse_number(const char* what, std::int64_t number, std::uint64_t count) {
  throw Error(
      fmt::format("{} {} is out of range: this network has 0 to {}", what, number, count - 1));
}

void HostedNetwork::refuse_length(std::uint64_t bytes) const {
  throw Error(
      fmt::format("a message of {} bytes could never fit {}, which holds {} flits or {} bytes",
                  bytes, config_.limited_by, config_.format.packet_flits, longest_bytes_));
}

void HostedNetwork::catch_up() {
  if (simulated_ < now_) {
    simulation_->run_until(simulated_ = now_);
  }
}

void HostedNetwork::send(Message message) {
  if (message.destination >= queues_.nodes()) [[unlikely]] {
    refuse_number("node", message.destination, queues_.nodes());
  }
  if (message.kind > Kind::write_reply) [[unlikely]] {
    refuse_number("kind", static_cast<unsigned>(message.kind), packet_kinds);
  }
  if (!can_send(message.source, message.bytes, message.traffic_class, message.subnetwork))
      [[unlikely]] {
    throw Error(
        fmt::format("the queue of node {} has no room for {} more bytes; ask before sending, and "
                    "advance until it has",
                    message.source, message.bytes));
  }
  if (queues_.undelivered() == 0) {
    catch_up();
    check_gap_cycles_ = least_check_gap_cycles;
    next_check_ = now_ + check_gap_cycles_;
  }
  message.sent = now_;
  message.delivered = 0;
  if (NodeGroup& group = queues_.enqueue(message, flits_of(message.bytes));
      group.wake > now_ && !group.ready.empty()) {
    simulation_->wake(*group.component, group.wake = now_);
  }
}

// The search for a deadlock is slow, so it waits until some packet has been under way for long.
void HostedNetwork::advance(std::uint64_t cycles) {
  if (cycles > last_cycle - now_) [[unlikely]] {
    throw Error(fmt::format("{} more cycles are past the limit of 2^56", cycles));
  }
  const Cycle end = now_ + cycles;
  while (now_ < end && queues_.undelivered() > 0) {
    now_ = std::min(end, next_check_);
    catch_up();
    if (now_ == next_check_) [[unlikely]] {
      const bool suspect = queues_.note_stragglers();
      check_gap_cycles_ =
          suspect ? std::min(2 * check_gap_cycles_, most_check_gap_cycles) : least_check_gap_cycles;
      next_check_ = now_ + check_gap_cycles_;
      if (std::vector<std::string> cycle = suspect ? find_deadlock() : std::vector<std::string>();
          !cycle.empty()) {
        throw Deadlock(std::move(cycle));
      }
    }
  }
  now_ = end;
}

std::vector<std::string> HostedNetwork::find_deadlock() const {
  std::vector<std::string> cycle;
  const bool has_links = config_.network.topology().routers() > 1;
  for (std::size_t index = 0; has_links && index < fabrics_.size() && cycle.empty(); ++index) {
    cycle = flitloom::detail::in_subnetwork(fabrics_[index]->find_deadlock(*simulation_), index,
                                            fabrics_.size());
  }
  return cycle;
}

NetworkResults HostedNetwork::results() {
  catch_up();
  const PacketStatistics& statistics = queues_.statistics();
  const auto per_cycle = [&](std::uint64_t total, std::uint64_t among) -> std::optional<double> {
    if (now_ == 0 || among == 0) {
      return std::nullopt;
    }
    return static_cast<double>(total) / (static_cast<double>(among) * static_cast<double>(now_));
  };
  RouterTotals routers = fabrics_[0]->totals(*simulation_);
  for (std::size_t index = 1; index < fabrics_.size(); ++index) {
    routers.census.merge(fabrics_[index]->totals(*simulation_).census);
  }
  const VcCensus& census = routers.census;
  const std::uint64_t outboxes = std::uint64_t{queues_.nodes()} * queues_.classes() * subnetworks();
  NetworkResults found{statistics.delivered_while_measuring, statistics.counts,
                       statistics.digest.value()};
  found.cycles = found.measured_cycles = now_;
  found.flit_hops = census.flit_hops;
  found.in_flight = queues_.undelivered();
  found.offered_flit_rate = per_cycle(statistics.counts.generated_flits, queues_.nodes());
  found.accepted_flit_rate = per_cycle(statistics.counts.delivered_flits, queues_.nodes());
  found.queues = {
      {routers.queue_kind, routers.unit, per_cycle(census.buffered_flit_cycles, census.buffers),
       census.peak_flits},
      {"source", "packets", per_cycle(queues_.waiting().occupied_cycles(now_), outboxes),
       queues_.peak_waiting()}};
  found.classes = flitloom::detail::class_results(config_.network.workload, statistics, false);
  found.blocked_cycle = find_deadlock();
  found.status =
      found.blocked_cycle.empty() ? NetworkResults::Status::ok : NetworkResults::Status::deadlock;
  return found;
}

}  // namespace flitloom::embed::detail
