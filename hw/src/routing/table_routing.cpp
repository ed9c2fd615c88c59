#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/routing/detail/table_routing.hpp>

#include "routing/fit.hpp"

namespace flitloom::detail {

/// A depth-first search over all ways to one destination.
class TableRouting::Search {
 public:
  Search(const TableRouting& table, const Topology& topology, NodeId destination)
      : table_(table), topology_(topology), destination_(destination), marks_(topology.routers()) {}

  std::optional<Fault> from(NodeId source) {
    std::optional<Fault> fault = enter(topology_.entry(source).router, source);
    while (!fault && !path_.empty()) {
      Step& step = path_.back();
      if (step.ports_left == 0) {
        marks_[step.router] = Mark::sound;
        path_.pop_back();
        continue;
      }
      const Channel next = topology_.channel({step.router, lowest_bit(step.ports_left)});
      step.ports_left = without_lowest_bit(step.ports_left);
      if (next.to == Channel::To::router) {
        fault = enter(next.id, source);
      } else if (next.id != destination_) {
        fault = {step.line, fmt::format("{} hands packets for node {} to node {}",
                                        name(step.router), destination_, next.id)};
      }
    }
    return fault;
  }

 private:
  enum class Mark : std::uint8_t { unseen, on_path, sound };

  struct Step {
    RouterId router;
    std::uint64_t ports_left;
    std::uint32_t line;
  };

  [[nodiscard]] std::string name(RouterId router) const {
    const std::string own = topology_.router_name(router);
    return own == fmt::format("router_{}", router) ? fmt::format("router {}", router)
                                                   : fmt::format("router {} ({})", router, own);
  }

  std::optional<Fault> enter(RouterId router, NodeId source) {
    if (marks_[router] == Mark::on_path) {
      return loop_through(router);
    }
    if (marks_[router] == Mark::sound) {
      return std::nullopt;
    }
    const Rule rule = table_.rule_for(router, destination_);
    if (rule.ports == 0) {
      return Fault{
          rule.line,
          fmt::format("{} {} for destination {}, and a packet from node {} would need one",
                      name(router), rule.line == 0 ? "has no entry" : "has no working output",
                      destination_, source)};
    }
    marks_[router] = Mark::on_path;
    path_.push_back({router, rule.ports, rule.line});
    return std::nullopt;
  }

  [[nodiscard]] Fault loop_through(RouterId router) const {
    constexpr std::ptrdiff_t most_named = 16;
    const auto first = std::ranges::find(path_, router, &Step::router);
    std::string text =
        fmt::format("packets for destination {} can go round in a loop: ", destination_);
    for (auto step = first; step != path_.end() && step - first < most_named; ++step) {
      text += fmt::format("{} in line {} -> ", name(step->router), step->line);
    }
    return {path_.back().line,
            text + (path_.end() - first > most_named ? "... -> " : "") + name(router)};
  }

  const TableRouting& table_;
  const Topology& topology_;
  NodeId destination_;
  std::vector<Mark> marks_;
  std::vector<Step> path_;
};

TableRouting::TableRouting(const Topology& topology) {
  const std::uint64_t entries = std::uint64_t{topology.routers()} * topology.nodes();
  if (entries > max_entries) {
    refuse_topology(topology, fmt::format("at most {} pairs of a router and a node", max_entries));
  }
  entries_.resize(entries);
  for (NodeId node = 0; node < topology.nodes(); ++node) {
    exits_.push_back(topology.exit(node));
  }
}

std::uint32_t TableRouting::add(const Rule& rule) {
  least_vcs_ = std::max<unsigned>(least_vcs_, rule.vcs.first + rule.vcs.count);
  adaptive_ = adaptive_ || std::popcount(rule.ports) > 1;
  rules_.push_back(rule);
  return static_cast<std::uint32_t>(rules_.size() - 1);
}

TableRouting::Rule TableRouting::rule_for(RouterId router, NodeId destination) const {
  const Rule& rule = assigned(router, destination);
  const RouterPort exit = exits_[destination];
  return rule.line == 0 && router == exit.router ? Rule{bit(exit.port)} : rule;
}

std::optional<TableRouting::Fault> TableRouting::find_fault(const Topology& topology) const {
  std::vector<NodeId> sources;  // One for each router that nodes inject into.
  std::vector<bool> has_source(topology.routers());
  for (NodeId node = 0; node < topology.nodes(); ++node) {
    if (const RouterId router = topology.entry(node).router; !has_source[router]) {
      has_source[router] = true;
      sources.push_back(node);
    }
  }
  for (NodeId destination = 0; destination < topology.nodes(); ++destination) {
    Search search(*this, topology, destination);
    for (const NodeId source : sources) {
      if (auto fault = search.from(source)) {
        return fault;
      }
    }
  }
  return std::nullopt;
}

Choices TableRouting::route(const Hop& hop, Packet& packet) const {
  const Rule rule = rule_for(hop.router, packet.destination);
  return {rule.ports, rule.vcs.count == 0
                          ? hop.vcs
                          : VcRange::of(hop.vcs.first + rule.vcs.first, rule.vcs.count)};
}

}  // namespace flitloom::detail
