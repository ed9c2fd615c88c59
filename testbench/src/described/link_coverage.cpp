#include <fmt/core.h>

#include <flitloom/testbench/described/detail/link_coverage.hpp>
#include <flitloom/testbench/described/detail/route_rules.hpp>

namespace flitloom::detail {

LinkCoverage::LinkCoverage(const DescribedSetting& setting)
    : setting_(setting), stalls_(setting.network->links.size()) {
  for (const RtlLink& link : setting.network->links) {
    ports_ = std::max<std::size_t>({ports_, link.from.port + 1, link.to.port + 1});
  }
  turns_.resize(setting.network->description.whole_network ? 0 : ports_ * ports_);
}

std::map<std::string, std::uint64_t> LinkCoverage::points() const {
  using enum RtlLink::Kind;
  constexpr NodeId most_tried_nodes = 24;
  const DescribedNetwork& network = *setting_.network;
  const Topology& topology = *setting_.topology;
  const RtlRules& rules = network.description.rules;
  std::map<std::string, std::uint64_t> points;
  std::vector<std::vector<const RtlLink*>> outputs(network.copies.size());
  for (std::size_t index = 0; const RtlLink& link : network.links) {
    if (link.kind == between_routers || (link.kind == to_node && rules.can_stall)) {
      points["stalled." + (turns_.empty() ? fmt::format("node_{}", link.node)
                                          : topology.port_name(link.from.place))] += stalls_[index];
    }
    if (link.kind == between_routers || link.kind == to_node) {
      outputs[link.from.copy].push_back(&link);
    }
    ++index;
  }
  RouteRules routes(setting_);
  const auto follow = [&](NodeId source, NodeId destination) {
    std::vector<std::pair<const RtlLink*, Packet>> open = {
        {&network.links[source], {.source = source, .destination = destination}}};
    for (std::set<const RtlLink*> seen; !open.empty();) {
      auto [input, packet] = open.back();
      open.pop_back();
      const std::uint64_t allowed = routes.allowed_outputs(input->to.place, packet);
      for (const RtlLink* output : outputs[input->to.copy]) {
        if ((allowed & bit(output->from.place.port)) != 0 &&
            (output->kind != to_node || output->node == destination)) {
          points[fmt::format("turn.{}_to_{}", topology.port_name(input->to.place),
                             topology.port_name(output->from.place))] =
              turns_[input->to.port * ports_ + output->from.port];
          if (output->kind == between_routers && seen.insert(output).second) {
            open.emplace_back(output, packet);
          }
        }
      }
    }
  };
  const NodeId nodes = turns_.empty() ? 0 : topology.nodes();
  const NodeId tried = std::min(nodes, most_tried_nodes);
  for (NodeId pair = 0; pair < tried * tried; ++pair) {
    const auto spread = [&](NodeId place) { return place * (nodes - 1) / std::max(tried - 1, 1U); };
    if (pair / tried != pair % tried || rules.loops_back) {
      follow(spread(pair / tried), spread(pair % tried));
    }
  }
  return points;
}

}  // namespace flitloom::detail
