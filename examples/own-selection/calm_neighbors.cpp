// A selection that signals and keeps state. Each router tells its neighbours the backlog of all of
// its outputs, and among equally calm neighbours it takes the one that it has chosen least often.
#include <flitloom/cli/command_line.hpp>
#include <systemc>

using namespace flitloom;

namespace {

class CalmNeighbors final : public Selector {
 public:
  [[nodiscard]] bool signals() const override { return true; }

  void signal(const SelectingRouter& router) const override {
    unsigned flits = 0;
    for (unsigned port = 0; port < router.ports(); ++port) {
      flits += router.backlog(port);
    }
    for (unsigned port = 0; port < router.ports(); ++port) {
      router.signal(port, static_cast<std::uint16_t>(std::min(flits, 255U)));
    }
  }

  [[nodiscard]] unsigned state_words() const override { return Topology::max_ports; }

  [[nodiscard]] unsigned cost(const SelectingRouter& router, const Packet& /*packet*/,
                              unsigned output) const override {
    return unsigned{router.heard(output)} << 24U | std::min(router.state()[output], 0xffffffU);
  }

  void note_choice(const SelectingRouter& router, const Packet& /*packet*/,
                   unsigned output) const override {
    ++router.state()[output];
  }
};

}  // namespace

int sc_main(int argc, char** argv) {
  Catalogue catalogue;
  catalogue.add_selection("calm-neighbors",
                          [](const Topology& /*topology*/, const Settings& /*settings*/) {
                            return std::make_shared<CalmNeighbors>();
                          });
  return run_command_line(argc, argv, catalogue);
}
