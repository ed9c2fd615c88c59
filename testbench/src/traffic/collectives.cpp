#include <bit>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/traffic/collectives.hpp>
#include <utility>

namespace flitloom {
namespace {

constexpr double max_packets = 5e6;

/// A node's message waits for all that were addressed to it in earlier steps, since its last one.
class Script {
 public:
  Script(NodeId nodes, std::uint32_t flits, std::uint16_t packet_flits, double messages)
      : flits_(flits),
        packet_flits_(packet_flits),
        parts_(static_cast<std::uint32_t>(detail::divide_up(flits, packet_flits))),
        needs_(nodes) {
    if (messages * parts_ > max_packets) {
      throw ModelError("a collective has at most 5 million packets; use fewer flits or nodes");
    }
  }

  void send(NodeId from, NodeId to) {
    const auto first = static_cast<std::uint32_t>(records_.size());
    for (std::uint32_t part = 0; part < parts_; ++part) {
      for (const std::uint32_t earlier : needs_[from]) {
        records_[earlier + part].dependants.push_back(first + part);
      }
      const auto flits =
          static_cast<std::uint16_t>(std::min(packet_flits_, flits_ - part * packet_flits_));
      records_.push_back({{0, from, to, flits}, first + part});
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
  std::uint32_t flits_;
  std::uint32_t packet_flits_;
  std::uint32_t parts_;
  std::vector<TraceRecord> records_;
  std::vector<std::vector<std::uint32_t>> needs_;
  std::vector<std::pair<NodeId, std::uint32_t>> arrivals_;
};

/// Over a binomial tree with node 0 as its root.
void tree(Script& script, NodeId nodes, bool upwards) {
  for (NodeId level = 1; level < nodes; level *= 2) {
    const NodeId distance = upwards ? level : std::bit_ceil(nodes) / 2 / level;
    for (NodeId parent = 0; parent + distance < nodes; parent += 2 * distance) {
      upwards ? script.send(parent + distance, parent) : script.send(parent, parent + distance);
    }
    script.end_step(!upwards);
  }
}

void halo(Script& script, const Topology& topology) {
  NodeId stride = 1;
  for (const std::uint32_t side : topology.node_sides()) {
    for (NodeId node = 0; side > 1 && node < topology.nodes(); ++node) {
      const NodeId at = node / stride % side;
      script.send(node, node - at * stride + (at + 1) % side * stride);
      script.send(node, node - at * stride + (at + side - 1) % side * stride);
    }
    stride *= side;
  }
}

}  // namespace

Trace make_collective(Collective kind, const Topology& topology, std::uint32_t flits,
                      std::uint16_t packet_flits) {
  const NodeId nodes = topology.nodes();
  const bool ring = kind == Collective::ring_all_reduce;
  const NodeId steps = ring ? 2 * (nodes - 1) : kind == Collective::all_to_all ? nodes - 1 : 0;
  Script script(
      nodes, ring ? static_cast<std::uint32_t>(detail::divide_up(flits, nodes)) : flits,
      packet_flits,
      1.0 * nodes *
          static_cast<double>(std::max<std::size_t>(steps, 2 * topology.node_sides().size())));
  for (NodeId step = 0; step < steps; ++step) {
    for (NodeId node = 0; node < nodes; ++node) {
      script.send(node, (node + (ring ? 1 : step + 1)) % nodes);
    }
    if (ring) {
      script.end_step(true);
    }
  }
  if (kind == Collective::tree_all_reduce) {
    tree(script, nodes, true);
  }
  if (kind == Collective::tree_all_reduce || kind == Collective::broadcast) {
    tree(script, nodes, false);
  }
  if (kind == Collective::halo) {
    halo(script, topology);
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
