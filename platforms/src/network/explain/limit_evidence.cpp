#include "network/explain/limit_evidence.hpp"

#include <fmt/core.h>

#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/report/endpoint_results.hpp"
#include "network/report/node_text.hpp"

namespace flitloom::detail {

bool LimitEvidence::is_closed() const {
  const auto limits = [](const Workload& own) {
    return own.request_reply && own.request_reply->max_outstanding > 0;
  };
  return config.workload.is_finite() || limits(config.workload) ||
         std::ranges::any_of(config.workload.classes, limits) ||
         (config.plan->endpoints &&
          std::ranges::count(config.plan->endpoints->agents, Agent::Timing::greedy,
                             &Agent::timing) > 0) ||
         (config.plan->endpoints &&
          std::ranges::any_of(config.plan->endpoints->plan.designs,
                              [](const EndpointDesign& one) { return one.outstanding > 0; }));
}

double LimitEvidence::unloaded_cycles() const {
  return results.times.latency.summary().mean().value_or(0) -
         results.times.delay.mean().value_or(0);
}

double LimitEvidence::waiting_share() const {
  const double in_network = results.times.network_latency.mean().value_or(0);
  return in_network > 0 ? std::max(0.0, 1 - unloaded_cycles() / in_network) : 0;
}

// A closed load may queue at its source for any time, so there that wait says nothing.
bool LimitEvidence::waits() const {
  return is_closed() || config.plan->endpoints
             ? waiting_share() > 1.0 / 3
             : results.times.delay.mean().value_or(0) > unloaded_cycles() / 2 &&
                   waiting_share() > 0.2;
}

double LimitEvidence::carried_share() const {
  if (config.workload.is_finite() || results.offered_flit_rate.value_or(0) == 0) {
    return 0;
  }
  if (!config.plan->endpoints) {
    return results.accepted_flit_rate.value_or(0) / results.offered_flit_rate.value_or(1);
  }
  double offered = 0;
  if (has_agents(config)) {
    for (const Agent& agent : config.plan->endpoints->agents) {
      offered += agent.asked_bytes_per_cycle().value_or(HUGE_VAL);
    }
    return static_cast<double>(results.endpoints->transfers.bytes) /
           (offered * static_cast<double>(results.measured_cycles));
  }
  for (unsigned index = 0; const auto& own : config.plan->endpoints->requests) {
    offered += config.workload.of_class(index++).packet_rate *
               static_cast<double>(std::ranges::count(own.initiators, true));
  }
  return static_cast<double>(results.endpoints->transfers.waiting.count()) /
         (offered * static_cast<double>(results.measured_cycles));
}

bool LimitEvidence::deflects() const { return kind_of(config) == NetworkKind::deflection; }

// The latency without any wait tells how long the shortest ways were.
double LimitEvidence::detour_share(const BusyChannel& link) const {
  const FlitDesign& design = config.own_routers.value();
  const double flits = static_cast<double>(results.packets.delivered_flits) /
                       std::max(static_cast<double>(results.packets.delivered), 1.0);
  const double least_hops =
      (unloaded_cycles() - static_cast<double>(design.zero_load_cycles({})) - (flits - 1)) /
      static_cast<double>(design.cycles_from_router(link.leads.latency_cycles));
  const double hops = results.times.hops.mean().value_or(0);
  return hops > 0 && results.measured_deflections > 0 ? std::clamp(1 - least_hops / hops, 0.0, 1.0)
                                                      : 0;
}

const BusyChannel& LimitEvidence::slow_link() const {
  const auto slow =
      std::ranges::find_if(channels, [](const BusyChannel& one) { return one.link_flit_rate < 1; });
  return slow != channels.end() ? *slow : channels[0];
}

std::string LimitEvidence::node_name(NodeId node) const { return node_text(config, node); }

std::string LimitEvidence::node_of(const BusyChannel& channel) const {
  return fmt::format(
      "{}{}", node_name(channel.leads.id),
      config.subnetworks.count > 1
          ? fmt::format(" in subnetwork {}", watch.topology().subnetwork_of(channel.output.router))
          : "");
}

std::string LimitEvidence::name_of(const BusyChannel& channel) const {
  return channel.enters ? fmt::format("the link from {}", node_of(channel))
                        : output_name(watch.topology(), channel.output);
}

}  // namespace flitloom::detail
