#include "hosted_network.hpp"

#include <fmt/core.h>

#include <flitloom/config/text_file.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/platforms/network/detail/outcome.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "host_source.hpp"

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
                               flitloom::detail::TrafficFrom from, const Catalogue& catalogue) {
  with_host_errors([&] {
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
      longest_flits_(config_.format.packet_flits - config_.format.header_flits),
      queues_(config_) {
  std::ranges::copy(flitloom::detail::closing_notices(read.settings.value()),
                    std::back_inserter(notices_));
  std::vector<HostGroup*> groups;
  const auto connect = [&](flitloom::detail::NodeGroup& group) {
    HostGroup& own = *groups.emplace_back(&queues_.add_group(group.nodes));
    own.component = &group.component();
    return [this, &own](Setup& /*setup*/) {
      return flitloom::detail::Boxed<flitloom::detail::Source>(
          std::make_shared<HostSource>(queues_, own));
    };
  };
  const auto build = [&] {
    routers_ = flitloom::detail::router_model(config_.network)->make_routers(config_.port);
    routers_->populate(connect, false);
  };
  // Random streams follow from the modules' names, which are therefore those of a run.
  with_host_errors([&] {
    hierarchy_.emplace([&] { make_permanent<Root>("noc", build); },
                       [&] {
                         simulation_ = std::make_unique<Simulation>(SimulationOptions{
                             .engine = "sequential", .seed = config_.network.seed});
                       });
  });
  for (const flitloom::detail::NodeGroup* group : routers_->groups()) {
    groups[group->index]->port = &*group->state(*simulation_)->port;
  }
}

void HostedNetwork::refuse_number(const char* what, std::int64_t number, std::uint64_t count) {
  throw Error(
      fmt::format("{} {} is out of range: this network has 0 to {}", what, number, count - 1));
}

void HostedNetwork::refuse_length(std::uint64_t bytes, std::uint64_t most_bytes) const {
  throw Error(
      fmt::format("a message of {} bytes could never fit {}, which holds {} flits or {} bytes",
                  bytes, config_.limited_by, config_.format.packet_flits, most_bytes));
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
  message.subnetwork = subnetwork_of(message.traffic_class, message.subnetwork);
  const HostLink& source = link(message.source, message.subnetwork);
  const unsigned flits = flits_of(message.bytes, message.subnetwork);
  if (!queues_.has_room(source, message.traffic_class, flits)) [[unlikely]] {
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
  queues_.enqueue(source, message, flits);
  if (HostGroup& group = *source.group; group.wake > now_ && !group.ready.empty()) {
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
  const bool has_links =
      config_.network.topology().routers() > 1 || !config_.network.plan->parts.empty();
  return has_links ? routers_->find_deadlock(*simulation_) : std::vector<std::string>();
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
  const flitloom::detail::Census census = routers_->census(*simulation_);
  const flitloom::detail::QueueCensus& buffers = census.queues[0];
  const std::uint64_t outboxes = std::uint64_t{queues_.nodes()} * queues_.classes() * subnetworks();
  NetworkResults found{statistics.delivered_while_measuring, statistics.counts,
                       statistics.digest.value()};
  found.cycles = found.measured_cycles = now_;
  found.flit_hops = census.flit_hops;
  found.in_flight = queues_.undelivered();
  found.offered_flit_rate = per_cycle(statistics.counts.generated_flits, queues_.nodes());
  found.accepted_flit_rate = per_cycle(statistics.counts.delivered_flits, queues_.nodes());
  found.queues = {
      {buffers.kind, buffers.unit, per_cycle(buffers.occupied_cycles, buffers.queues),
       buffers.peak},
      {"source", "packets", per_cycle(queues_.waiting().occupied_cycles(now_), outboxes),
       queues_.peak_waiting()}};
  found.classes = flitloom::detail::class_results(config_.network.workload, statistics, false);
  found.blocked_cycle = find_deadlock();
  found.status =
      found.blocked_cycle.empty() ? NetworkResults::Status::ok : NetworkResults::Status::deadlock;
  return found;
}

}  // namespace flitloom::embed::detail
