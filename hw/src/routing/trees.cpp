#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/kernel/errors.hpp>
#include <unordered_map>

namespace flitloom::detail {
namespace {

constexpr std::size_t max_tree_vertices = 50'000'000;
constexpr unsigned max_tree_hops = 65'535;

class EmptyOutputs final : public OutputLoads {
 public:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override { return 0; }
};

}  // namespace

// Every route draws the same random numbers, so that those of one tree share what links they can.
std::vector<Trees::Step> Trees::route(NodeId source, NodeId destination, VcRange vcs,
                                      std::optional<NodeId> guide) const {
  RandomStream random(source, "tree");
  const EmptyOutputs loads;
  Packet packet{.source = source, .destination = destination};
  std::vector<Step> steps;
  std::vector<unsigned> inputs;
  const RouterId last_die = die_of(topology_.exit(destination).router);
  Channel next{Channel::To::router, topology_.entry(source).router, topology_.entry(source).port};
  for (; next.to == Channel::To::router && packet.hops < max_tree_hops; ++packet.hops) {
    packet.destination = die_of(next.id) == last_die ? destination : guide.value_or(destination);
    const unsigned vc = steps.empty() ? vcs.first : steps.back().vcs.first;
    const Choices choices =
        routing_.route({next.id, next.input, vc, vcs, random, loads, never}, packet);
    const bool escapes = choices.escape_vcs.count > 0;
    const RouterPort output{
        next.id,
        escapes ? choices.escape_port : choices.port_word * word_bits + lowest_bit(choices.ports)};
    steps.push_back({output, escapes ? choices.escape_vcs : choices.vcs});
    inputs.push_back(next.input);
    next = choices.ports != 0 && output.port < topology_.ports(output.router)
               ? topology_.channel(output)
               : Channel();
  }
  if (next.to != Channel::To::node || next.id != destination) {
    throw ModelError(
        fmt::format("the routing has no way from node {} to node {}", source, destination));
  }
  for (std::size_t at = steps.size() - 1; at-- > 0;) {
    if (topology_.ring_input(steps[at].output)) {
      const bool goes_on = topology_.ring_input(steps[at + 1].output) == inputs[at + 1];
      steps[at].straight_hops = 1 + (goes_on ? steps[at + 1].straight_hops : 0);
    }
  }
  return steps;
}

Trees::Id Trees::add_vertex(RouterId router) {
  if (vertices_.size() == max_tree_vertices) {
    throw ModelError("the different trees together are past the limit of 50 million routers");
  }
  vertices_.push_back({router});
  return static_cast<Id>(vertices_.size() - 1);
}

Trees::Id Trees::add_chain(Id from, std::span<const Step> steps) {
  for (std::size_t at = 0; at < steps.size(); ++at) {
    const Id next = at + 1 < steps.size() ? add_vertex(steps[at + 1].output.router) : from;
    vertices_[from].branches.push_back(
        {static_cast<std::uint16_t>(steps[at].output.port), steps[at].vcs, next});
    from = next;
  }
  return from;
}

// Along a ring the tree takes the channels of the route that stays on it longest. All others leave
// the ring for a later dimension, whichever class they came by.
Trees::Id Trees::add_union(NodeId source, std::span<const NodeId> peers, VcRange vcs,
                           std::span<const Id> starts) {
  const Id root = add_vertex(topology_.entry(source).router);
  std::vector<unsigned> longest;  // By the vertex that a branch leads to, less the root.
  std::unordered_map<RouterId, NodeId> guides;  // The first peer on each die.
  for (std::size_t peer = 0; peer < peers.size(); ++peer) {
    const NodeId guide =
        guides.try_emplace(die_of(topology_.exit(peers[peer]).router), peers[peer]).first->second;
    const std::vector<Step> steps = route(source, peers[peer], vcs, guide);
    Id vertex = root;
    for (const Step& step : std::span(steps).first(steps.size() - 1)) {
      const bool merges = merges_classes_ && step.straight_hops > 0;
      const std::vector<Branch>& own = vertices_[vertex].branches;
      const auto place = static_cast<std::size_t>(
          std::ranges::find_if(own,
                               [&](const Branch& branch) {
                                 return branch.output == step.output.port &&
                                        (merges || branch.vcs.mask() == step.vcs.mask());
                               }) -
          own.begin());
      if (place == own.size()) {
        const Id next = add_vertex(topology_.channel(step.output).id);
        vertices_[vertex].branches.push_back(
            {static_cast<std::uint16_t>(step.output.port), step.vcs, next});
        longest.resize(next - root + 1);
      }
      Branch& branch = vertices_[vertex].branches[place];
      if (unsigned& hops = longest[branch.next - root]; step.straight_hops > hops) {
        hops = step.straight_hops;
        branch.vcs = step.vcs;
      }
      vertex = branch.next;
    }
    vertices_[vertex].branches.push_back({static_cast<std::uint16_t>(steps.back().output.port),
                                          steps.back().vcs, starts.empty() ? 0 : starts[peer]});
  }
  return root;
}

Trees::Id Trees::add_multicast(NodeId source, std::span<const NodeId> peers, VcRange vcs) {
  return add_union(source, peers, vcs, {});
}

Trees::Id Trees::add_reserved_multicast(NodeId source, std::span<const NodeId> peers,
                                        VcRange route_vcs, VcRange reserved_vcs) {
  const Id root = add_vertex(topology_.entry(source).router);
  std::unordered_map<RouterId, Id> visited = {{vertices_[root].router, root}};
  for (const NodeId peer : peers) {
    std::vector<Step> steps = route(source, peer, route_vcs);
    // A route that comes back to the tree, or to itself, goes on from its last visit.
    for (std::size_t at = 0; at < steps.size(); ++at) {
      for (std::size_t later = at + 1; later < steps.size(); ++later) {
        at = visited.contains(steps[later].output.router) ? later : at;
      }
      const RouterPort output = steps[at].output;
      Id next = 0;
      if (at + 1 < steps.size()) {
        next = visited[steps[at + 1].output.router] = add_vertex(steps[at + 1].output.router);
      }
      vertices_[visited[output.router]].branches.push_back(
          {static_cast<std::uint16_t>(output.port),
           reserved_vcs.count > 0 ? reserved_vcs : steps[at].vcs, next});
    }
  }
  return root;
}

// A peer's data joins the tree at the first router that an earlier peer's data passes.
Trees::Id Trees::add_reduction(NodeId root, std::span<const NodeId> peers, VcRange request_vcs,
                               VcRange data_vcs) {
  std::unordered_map<RouterId, Id> visited;
  std::vector<Id> starts;
  for (const NodeId peer : peers) {
    const std::vector<Step> steps = route(peer, root, data_vcs);
    const auto joins = std::ranges::find_if(
        steps, [&](const Step& step) { return visited.contains(step.output.router); });
    const Id junction = joins != steps.end() ? visited[joins->output.router] : 0;
    if (joins != steps.end()) {
      ++vertices_[junction].contributions;
    }
    if (joins == steps.begin()) {
      starts.push_back(junction);
      continue;
    }
    const Id first = starts.emplace_back(add_vertex(steps.front().output.router));
    const Id last = add_chain(first, {steps.begin(), joins});
    vertices_[last].branches.back().next = junction;
    for (Id vertex = first; vertex <= last; ++vertex) {
      visited[vertices_[vertex].router] = vertex;
    }
  }
  return add_union(root, peers, request_vcs, starts);
}

}  // namespace flitloom::detail
