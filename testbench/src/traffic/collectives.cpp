#include <bit>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/traffic/collectives.hpp>
#include <utility>

namespace flitloom {
namespace {

constexpr std::size_t max_packets = 5'000'000;

/// A node's message waits for all that were addressed to it in earlier steps, since its last one.
class Script {
 public:
  Script(NodeId nodes, std::uint16_t packet_flits) : packet_flits_(packet_flits), needs_(nodes) {}

  /// It must be as long as those that it waits for.
  void send(NodeId from, NodeId to, std::uint32_t flits) {
    if (records_.size() + detail::divide_up(flits, packet_flits_) > max_packets) {
      throw ModelError("a collective has at most 5 million packets; use fewer flits or nodes");
    }
    const auto first = static_cast<std::uint32_t>(records_.size());
    for (std::uint32_t part = 0; part * packet_flits_ < flits; ++part) {
      for (const std::uint32_t earlier : needs_[from]) {
        records_[earlier + part].dependants.push_back(first + part);
      }
      const auto length =
          static_cast<std::uint16_t>(std::min(packet_flits_, flits - part * packet_flits_));
      records_.push_back({{0, from, to, length}, first + part});
    }
    arrivals_.emplace_back(to, first);
  }

  /// With `forgets`, a node's earlier arrivals are implied by its latest.
  void end_step(bool forgets) {
    for (const auto& [to, first] : arrivals_) {
      needs_[to].resize(forgets ? 0 : needs_[to].size());
      needs_[to].push_back(first);
    }
    arrivals_.clear();
  }

  Trace take() { return make_trace(std::move(records_)); }

 private:
  std::uint32_t packet_flits_;
  std::vector<TraceRecord> records_;
  std::vector<std::vector<std::uint32_t>> needs_;
  std::vector<std::pair<NodeId, std::uint32_t>> arrivals_;
};

/// Over a binomial tree with node 0 as its root.
void tree(Script& script, NodeId nodes, std::uint32_t flits, bool upwards) {
  for (NodeId level = 1; level < nodes; level *= 2) {
    const NodeId distance = upwards ? level : std::bit_ceil(nodes) / 2 / level;
    for (NodeId parent = 0; parent + distance < nodes; parent += 2 * distance) {
      upwards ? script.send(parent + distance, parent, flits)
              : script.send(parent, parent + distance, flits);
    }
    script.end_step(!upwards);
  }
}

void halo(Script& script, const Topology& topology, std::uint32_t flits) {
  NodeId stride = 1;
  for (const std::uint32_t side : topology.node_sides()) {
    for (NodeId node = 0; side > 1 && node < topology.nodes(); ++node) {
      const NodeId at = node / stride % side;
      script.send(node, node - at * stride + (at + 1) % side * stride, flits);
      script.send(node, node - at * stride + (at + side - 1) % side * stride, flits);
    }
    stride *= side;
  }
}

/// The vector is cut into a chunk for each node, and the first chunks get the odd flits. Chunk c
/// starts at node c, and moves on by one node in each step.
void ring(Script& script, NodeId nodes, std::uint32_t flits) {
  for (NodeId step = 0; step < 2 * (nodes - 1); ++step) {
    // The messages of a step are in the order of their senders.
    const NodeId chunks = std::min(nodes, flits);
    const NodeId at_node_0 = (2 * nodes - step) % nodes;
    for (NodeId index = 0; index < chunks; ++index) {
      const NodeId chunk = (index + (at_node_0 < chunks ? at_node_0 : 0)) % chunks;
      const NodeId node = (chunk + step) % nodes;
      script.send(node, (node + 1) % nodes, flits / nodes + (chunk < flits % nodes ? 1 : 0));
    }
    script.end_step(true);
  }
}

/// In step s each node sends to the one s further on.
Trace all_to_all(NodeId nodes, std::uint32_t flits, std::uint16_t packet_flits) {
  const std::uint64_t parts = detail::divide_up(flits, packet_flits);
  const std::uint64_t steps = nodes - 1;
  if (parts * steps >> 32U != 0) {
    throw ModelError(
        "a node sends fewer than 2^32 packets in an all-to-all; use fewer flits or nodes");
  }
  const auto burst = std::make_shared<const detail::Burst>(detail::Burst{
      nodes, parts * steps, flits * steps, [=](NodeId source, std::uint64_t index) {
        return ListedPacket{0, source, static_cast<NodeId>((source + 1 + index / parts) % nodes),
                            static_cast<std::uint16_t>(std::min<std::uint64_t>(
                                packet_flits, flits - index % parts * packet_flits))};
      }});
  Trace trace{[=] {
    return [=, next = std::uint64_t{0}](TraceRecord& record) mutable {
      const std::uint64_t step = next / parts / nodes;
      record = {
          burst->packet(static_cast<NodeId>(next / parts % nodes), step * parts + next % parts),
          static_cast<std::uint32_t>(next)};
      next += step < steps ? 1 : 0;
      return step < steps;
    };
  }};
  trace.shortest_flits = burst->packet(0, parts - 1).flits;
  trace.longest_flits = burst->packet(0, 0).flits;
  trace.flit_rate = nodes;
  trace.packet_rate = static_cast<double>(nodes * parts) / flits;
  trace.burst = burst;
  return trace;
}

}  // namespace

Trace make_collective(Collective kind, const Topology& topology, std::uint32_t flits,
                      std::uint16_t packet_flits) {
  const NodeId nodes = topology.nodes();
  Script script(nodes, packet_flits);
  switch (kind) {
    case Collective::ring_all_reduce:
      ring(script, nodes, flits);
      break;
    case Collective::tree_all_reduce:
      tree(script, nodes, flits, true);
      [[fallthrough]];
    case Collective::broadcast:
      tree(script, nodes, flits, false);
      break;
    case Collective::all_to_all:
      return flits > 0 ? all_to_all(nodes, flits, packet_flits) : script.take();
    case Collective::halo:
      halo(script, topology, flits);
      break;
  }
  return script.take();
}

Trace make_trace(std::vector<TraceRecord> records) {
  const auto shared = std::make_shared<const std::vector<TraceRecord>>(std::move(records));
  Trace trace{[shared] {
    return [shared, next = std::size_t{0}](TraceRecord& record) mutable {
      if (next == shared->size()) {
        return false;
      }
      record = (*shared)[next++];
      return true;
    };
  }};
  detail::TraceSurvey survey;
  for (const TraceRecord& record : *shared) {
    survey.add(record);
  }
  survey.describe(trace);
  return trace;
}

}  // namespace flitloom
