// Ascia, Catania, Palesi and Patti's selection: towards the neighbour at which the packet would
// find the most room on its next hop.
#include <flitloom/hw/routing/detail/congestion.hpp>
#include <flitloom/kernel/detail/bits.hpp>

namespace flitloom::detail {
namespace {

class NeighborsOnPath final : public SignallingSelector<NeighborsOnPath> {
 public:
  // It signals the slots that are of no use, so that an idle network is silent.
  void signal(const SelectingRouter& router) const override {
    const unsigned slots = router.slots();
    for (unsigned port = 0, ports = router.ports(); port < ports; ++port) {
      const unsigned if_held = all_ones_if(unsigned{router.free_vcs(port) == 0});
      router.signal(port,
                    static_cast<std::uint16_t>(std::min(router.backlog(port) | if_held, slots)));
    }
  }

  [[nodiscard]] unsigned cost(const SelectingRouter& router, const Packet& packet,
                              unsigned output) const override {
    unsigned room = 0;
    for_each_bit(router.onward_outputs(packet, output),
                 [&](unsigned port) { room += router.slots() - router.heard(output, port); });
    return ~room;
  }
};

}  // namespace

std::shared_ptr<const Selector> make_neighbors_on_path(const Topology& /*topology*/) {
  return std::make_shared<NeighborsOnPath>();
}

}  // namespace flitloom::detail
