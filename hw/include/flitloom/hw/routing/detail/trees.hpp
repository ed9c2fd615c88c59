// The trees along which routers copy a multicast and combine a reduction.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <span>
#include <vector>

namespace flitloom::detail {

/// A packet on a tree has this in place of a PacketKind. Its `destination` is then the vertex at
/// which it arrives next, its `phase` is a TreeRole, and its `via` tells it from others of its
/// source and sequence.
inline constexpr unsigned tree_kind_bits = 7;

enum class TreeRole : std::uint8_t {
  copied,    ///< It fits a buffer, so its branches do not wait for each other.
  combined,  ///< One of the contributions to a reduction.
  probe,     ///< It reserves a tree, or is refused.
  reserved,  ///< It follows a probe that was granted, and frees the tree.
  cancel,    ///< It follows a probe that was refused.
};

inline bool is_on_tree(const Packet& packet) { return packet.kind_bits == tree_kind_bits; }
inline TreeRole tree_role(const Packet& packet) { return static_cast<TreeRole>(packet.phase); }

/// All trees of one network. They stand for what a real header says of a set of nodes, and are made
/// before the run.
class Trees {
 public:
  using Id = std::uint32_t;

  struct Branch {
    std::uint16_t output;
    VcRange vcs;
    /// Where the output leads to a peer of a reduction, the vertex at which its data starts.
    Id next;
  };

  /// A tree's visit to a router.
  struct Vertex {
    RouterId router;
    std::uint32_t contributions = 1;
    std::vector<Branch> branches{};
  };

  /// With `merges_classes`, branches along a ring are one even if the routing gives them different
  /// virtual channels, and a tree enters each die by one gateway. Both are safe under dimension
  /// order. `die_routers` is 0 unless the network is a system of chiplets.
  Trees(const Topology& topology, const Routing& routing, bool merges_classes,
        RouterId die_routers = 0)
      : topology_(topology),
        routing_(routing),
        merges_classes_(merges_classes),
        die_routers_(merges_classes ? die_routers : 0) {}

  /// Each returns the vertex at which the node's packets start. The peers must differ.
  ///
  /// The tree is the union of the unicast routes, so it adds no dependency between channels.
  Id add_multicast(NodeId source, std::span<const NodeId> peers, VcRange vcs);
  /// The tree visits no router twice. It takes any of `reserved_vcs`, or if there are none, those
  /// that the routing gives it among `route_vcs`.
  Id add_reserved_multicast(NodeId source, std::span<const NodeId> peers, VcRange route_vcs,
                            VcRange reserved_vcs);
  /// The node multicasts a request, and the peers' data comes back on a tree of its own.
  Id add_reduction(NodeId root, std::span<const NodeId> peers, VcRange request_vcs,
                   VcRange data_vcs);

  [[nodiscard]] const Vertex& operator[](Id vertex) const { return vertices_[vertex]; }
  [[nodiscard]] std::size_t size() const { return vertices_.size(); }

 private:
  struct Step {
    RouterPort output;
    VcRange vcs;
    unsigned straight_hops = 0;  ///< Those from here on along the same ring.
  };

  /// Where the routing offers a choice, this takes the escape or else the lowest output.
  /// Until it is on the destination's die, it goes as a packet for `guide` does.
  [[nodiscard]] std::vector<Step> route(NodeId source, NodeId destination, VcRange vcs,
                                        std::optional<NodeId> guide = {}) const;
  [[nodiscard]] RouterId die_of(RouterId router) const {
    return die_routers_ > 0 ? router / die_routers_ : 0;
  }
  Id add_vertex(RouterId router);
  /// Adds a branch for each step, and returns the vertex of the last.
  Id add_chain(Id from, std::span<const Step> steps);
  /// `starts` has a vertex for each peer, or is empty.
  Id add_union(NodeId source, std::span<const NodeId> peers, VcRange vcs,
               std::span<const Id> starts);

  const Topology& topology_;
  const Routing& routing_;
  bool merges_classes_;
  RouterId die_routers_;
  std::vector<Vertex> vertices_;
};

}  // namespace flitloom::detail
