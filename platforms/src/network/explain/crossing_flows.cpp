#include "network/explain/crossing_flows.hpp"

#include <flitloom/hw/routing/detail/probe.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <unordered_map>

namespace flitloom::detail {
namespace {

/// Whether a node sends to one other alone, as far as a few draws show.
bool is_permutation(const NetworkConfig& config, RandomStream& random) {
  constexpr unsigned draws = 256;
  const NodeId nodes = config.topology().nodes();
  for (unsigned draw = 0; draw < draws; ++draw) {
    const NodeId source = random.below(nodes);
    const NodeId first = config.workload.destination(source, nodes, random);
    if (config.workload.destination(source, nodes, random) != first) {
      return false;
    }
  }
  return true;
}

}  // namespace

RoutedLoad follow_routes(const NetworkConfig& config, std::span<const BusyChannel> channels,
                         double routers, bool weighs) {
  constexpr std::size_t enough_flows = 8;
  const Workload& workload = config.workload;
  const Topology& topology = config.topology();
  std::vector<CrossingFlows> found(channels.size());
  if (!workload.pattern || workload.trace || !follows_routing(config) ||
      !config.plan->parts.empty() || !workload.classes.empty() || config.plan->endpoints) {
    return {found};
  }
  RandomStream random(config.seed, "crossing flows");
  const VcRange vcs = VcRange::of(0, router_model(config)->traits().vcs);
  const bool permutes = is_permutation(config, random);
  // Only a fixed routing is sure to take one way, so any other is asked twice.
  const bool fixed = dynamic_cast<const FixedRouting*>(&config.routing()) != nullptr;
  const bool adapts =
      config.routing().adaptive() || habits_of(config.routing(), topology).reads_loads;
  bool is_whole = permutes && !adapts;
  weighs = weighs && !adapts && !workload.request_reply;
  std::unordered_multimap<RouterId, std::size_t> at_router;
  std::vector<bool> has_channel(topology.routers());
  for (std::size_t index = 0; index < channels.size(); ++index) {
    at_router.emplace(channels[index].output.router % topology.routers(), index);
    has_channel[channels[index].output.router % topology.routers()] = true;
  }
  const std::optional numbers =
      permutes || weighs ? std::optional(OutputNumbers(topology)) : std::nullopt;
  std::vector<float> outputs(numbers ? numbers->size() : 0);
  const auto follow = [&](NodeId source, NodeId destination) {
    const Packet packet{.source = source, .destination = destination};
    const auto path = sample_path(topology, config.routing(), packet, vcs, random);
    routers -= static_cast<double>(path.size());
    const auto is = [](RouterPort one, RouterPort other) {
      return one.router == other.router && one.port == other.port;
    };
    is_whole =
        is_whole &&
        (fixed || std::ranges::equal(
                      path, sample_path(topology, config.routing(), packet, vcs, random), is));
    for (const RouterPort& step : path) {
      if (numbers) {
        ++outputs[numbers->of(step)];
      }
      if (!has_channel[step.router]) {
        continue;
      }
      for (auto [one, end] = at_router.equal_range(step.router); one != end; ++one) {
        const BusyChannel& channel = channels[one->second];
        if (channel.enters ? source == channel.leads.id : step.port == channel.output.port) {
          CrossingFlows& own = found[one->second];
          ++own.crossings;
          if (permutes || own.flows.size() < enough_flows) {
            own.flows.emplace_back(source, destination);
          }
        }
      }
    }
  };
  NodeId drawn = 0;
  for (; permutes ? drawn < topology.nodes()
                  : routers > 0 && (weighs || found[0].flows.size() < enough_flows);
       ++drawn) {
    const NodeId source = permutes ? drawn : random.below(topology.nodes());
    const NodeId destination = workload.destination(source, topology.nodes(), random);
    follow(source, destination);
    if (workload.request_reply) {
      follow(destination, source);
    }
  }
  for (CrossingFlows& own : found) {
    std::ranges::sort(own.flows);
    own.flows.erase(std::unique(own.flows.begin(), own.flows.end()), own.flows.end());
    own.are_all = is_whole && !workload.request_reply;
    own.packets_per_node = weighs && !permutes ? 1.0 * drawn / topology.nodes() : 0;
    own.permutes = permutes && !workload.request_reply;
  }
  return {found, outputs};
}

}  // namespace flitloom::detail
