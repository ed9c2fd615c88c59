// The Intel Paragon as a Machine: a mesh, with an interface at each node.
#include <flitloom/hw/machine/paragon.hpp>

#include "machine/node_adapter.hpp"

namespace flitloom {
namespace {

class Paragon final : public Machine {
 public:
  explicit Paragon(const CheckedParagonDesign& design)
      : Machine(design.tick_ns(), design.parameters().costs), mesh_("mesh", design) {
    const NodeId width = design.parameters().width;
    for (NodeId id = 0; id < design.parameters().nodes; ++id) {
      auto& interface = detail::make_adapter<ParagonInterface>(*this, design, id);
      mesh_.attach(interface);
      add_node(interface, {id % width, id / width, 0});
    }
  }

 private:
  ParagonMesh mesh_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const ParagonDesign& design) {
  return std::make_unique<Paragon>(design);
}

}  // namespace flitloom
