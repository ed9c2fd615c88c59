// A network of workstations as a Machine: stations on one segment, or on a switch.
#include <flitloom/hw/machine/ethernet.hpp>

#include "machine/node_adapter.hpp"
#include "machine/switched_ethernet.hpp"

namespace flitloom {
namespace {

class SharedEthernet final : public Machine {
 public:
  explicit SharedEthernet(const EthernetDesign& design)
      : Machine(EthernetSegment::tick_ns, design.costs), segment_("segment", design) {
    for (NodeId id = 0; id < design.nodes; ++id) {
      auto& station = detail::make_adapter<EthernetStation>(*this, design, id);
      segment_.attach(station);
      add_node(station, {id, 0, 0});
    }
  }

 private:
  EthernetSegment segment_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const EthernetDesign& design) {
  if (design.switched) {
    return detail::make_switched_ethernet(design);
  }
  return std::make_unique<SharedEthernet>(design);
}

}  // namespace flitloom
