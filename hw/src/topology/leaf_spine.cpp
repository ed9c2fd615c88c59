#include <fmt/core.h>

#include <flitloom/hw/topology/detail/leaf_spine.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom::detail {

LeafSpine::LeafSpine(const LeafSpineOptions& options)
    : IrregularTopology(options.leaves + options.spines), leaves_(options.leaves) {
  if (options.leaf_nodes + options.spines > max_ports) {
    throw ModelError(fmt::format(
        "a leaf with {} nodes (network.router_nodes) and {} spines is past the limit of {} ports",
        options.leaf_nodes, options.spines, max_ports));
  }
  for (RouterId leaf = 0; leaf < leaves_; ++leaf) {
    for (std::uint32_t node = 0; node < options.leaf_nodes; ++node) {
      add_node(leaf, options.node_link_cycles);
    }
    for (RouterId spine = 0; spine < options.spines; ++spine) {
      add_link(leaf, leaves_ + spine, options.link_cycles, options.link_cycles);
    }
  }
}

std::string LeafSpine::description() const {
  const RouterId spines = routers() - leaves_;
  return fmt::format("leaf-spine network of {} leaves and {} spine{}", leaves_, spines,
                     spines == 1 ? "" : "s");
}

std::string LeafSpine::router_name(RouterId router) const {
  return router < leaves_ ? fmt::format("leaf_{}", router)
                          : fmt::format("spine_{}", router - leaves_);
}

}  // namespace flitloom::detail
