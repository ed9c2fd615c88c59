#include <fmt/core.h>

#include <flitloom/hw/cut_through/deadlock.hpp>
#include <flitloom/platforms/network/detail/deadlock.hpp>

namespace flitloom::detail {
namespace {

std::string name_of(const Topology& topology, RouterPort port, const char* part) {
  return fmt::format("{}.{}_{}", topology.router_name(port.router), part, topology.port_name(port));
}

}  // namespace

std::vector<std::string> blocked_queues(const CutThroughNetwork& network,
                                        const Simulation& simulation) {
  std::vector<std::string> names;
  for (const RouterPort& queue : find_deadlock(network, simulation)) {
    names.push_back(name_of(network.topology(), queue, "transit_queue"));
  }
  return names;
}

std::vector<std::string> blocked_queues(const VcNetwork& network, const Simulation& simulation) {
  return channel_names(network.topology(), network.find_deadlock(simulation));
}

std::vector<std::string> blocked_queues(const FlitNetwork& network, const Simulation& simulation) {
  return channel_names(network.topology(), network.find_deadlock(simulation));
}

std::vector<std::string> blocked_queues(const DescribedRtl& /*network*/,
                                        const Simulation& /*simulation*/) {
  return {};
}

std::vector<std::string> channel_names(const Topology& topology,
                                       const std::vector<InputChannel>& channels) {
  std::vector<std::string> names;
  names.reserve(channels.size());
  for (const InputChannel& channel : channels) {
    names.push_back(fmt::format("{}.vc_{}", name_of(topology, channel.port, "input"), channel.vc));
  }
  return names;
}

void say_blocked_queues(Outcome& outcome, const std::vector<std::string>& cycle) {
  for (const std::string& queue : cycle) {
    outcome.say(&queue == &cycle.front() ? "Blocked" : "  waits for", queue);
  }
  if (!cycle.empty()) {
    outcome.say("  waits for", cycle.front() + " (the first again)");
    outcome.details.push_back({"blocked", cycle});
    outcome.failure = fmt::format("deadlock: {} queues wait for each other, starting with {}",
                                  cycle.size(), cycle.front());
  }
}

}  // namespace flitloom::detail
