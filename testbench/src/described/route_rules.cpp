#include <flitloom/testbench/described/detail/route_rules.hpp>

namespace flitloom::detail {
namespace {

class IdleOutputs final : public OutputLoads {
 public:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override { return 0; }
};

}  // namespace

RouteRules::RouteRules(const DescribedSetting& setting)
    : setting_(setting),
      routes_(setting.network->description.rules.routes),
      feeders_(setting.topology->routers()),
      ways_(setting.topology->nodes()) {
  const Topology& topology = *setting.topology;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (const Channel next = topology.channel({router, port}); next.to == Channel::To::router) {
        feeders_[next.id].push_back({router, port});
      }
    }
  }
}

auto RouteRules::ways_to(NodeId node) -> const std::vector<Way>& {
  constexpr std::size_t most_kept_ways = 50'000'000;
  if (!ways_[node].empty()) {
    return ways_[node];
  }
  if ((kept_ways_ += feeders_.size()) > most_kept_ways) {
    ways_ = std::vector<std::vector<Way>>(ways_.size());
    kept_ways_ = 0;
  }
  std::vector<Way>& ways = ways_[node];
  ways.resize(feeders_.size());
  const RouterPort exit = setting_.topology->exit(node);
  ways[exit.router] = {bit(exit.port), 0};
  std::vector<RouterId> reached = {exit.router};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const unsigned distance = ways[reached[next]].distance + 1;
    for (const auto& [router, port] : feeders_[reached[next]]) {
      if (ways[router].distance > distance) {
        ways[router].distance = distance;
        reached.push_back(router);
      }
      ways[router].outputs |= ways[router].distance == distance ? bit(port) : 0;
    }
  }
  return ways;
}

std::uint64_t RouteRules::allowed_outputs(RouterPort input, Packet& packet) {
  if (routes_ != RtlRules::Routes::configured) {
    return routes_ == RtlRules::Routes::any ? ~std::uint64_t{0}
                                            : ways_to(packet.destination)[input.router].outputs;
  }
  const IdleOutputs loads;
  const Choices choices = setting_.routing->route(
      {input.router, input.port, 0, VcRange::of(0, setting_.routing_vcs), random_, loads}, packet);
  return choices.ports | (choices.escape_vcs.count > 0 ? bit(choices.escape_port) : 0);
}

}  // namespace flitloom::detail
