// The leaf-spine network: a folded Clos network of two levels, with any taper.
#pragma once

#include <flitloom/hw/topology/irregular.hpp>

namespace flitloom::detail {

struct LeafSpineOptions {
  std::uint32_t leaves;
  std::uint32_t spines;
  std::uint32_t leaf_nodes;
  std::uint32_t link_cycles;
  std::uint32_t node_link_cycles;
};

/// The leaves come first. A leaf's ports lead to its nodes, and then to each spine.
class LeafSpine final : public IrregularTopology {
 public:
  /// Throws ModelError if a router would have too many ports.
  explicit LeafSpine(const LeafSpineOptions& options);

  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::string router_name(RouterId router) const override;

 private:
  RouterId leaves_;
};

}  // namespace flitloom::detail
