// Three small machines wired by hand: two transputers, a row of two Paragon nodes, and three
// workstations on an Ethernet. In each, node 0 sends one message to the last node at tick 0.
#include <flitloom/hw/machine/ethernet.hpp>
#include <flitloom/hw/machine/paragon.hpp>
#include <flitloom/hw/machine/transputer_link.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <iostream>
#include <optional>

namespace fl = flitloom;

struct HostState {
  fl::Outlet<fl::Envelope> outgoing;
  fl::Inlet<fl::Notice> notices;
  std::optional<fl::Envelope> unsent;
  std::uint32_t received_bytes = 0;
  fl::Tick received_at = 0;

  fl::Tick react(fl::Reaction& reaction) {
    if (unsent) {
      reaction.send(outgoing, *unsent);
      unsent.reset();
    }
    for (const fl::Notice& notice : reaction.received(notices)) {
      received_bytes += notice.message.bytes;
      received_at = reaction.now();
    }
    return fl::never;
  }
};

// A processor that sends at most one message, and notes what it receives.
class Host final : public fl::Component<HostState> {
 public:
  fl::ProcessorPorts machine;

  explicit Host(const sc_core::sc_module_name& name, std::optional<fl::Envelope> message = {})
      : Component(name), message_(message) {}

 private:
  HostState initial_state(fl::Setup& setup) const override {
    return {setup.outlet(machine.outgoing), setup.inlet(machine.notices), message_};
  }

  std::optional<fl::Envelope> message_;
};

constexpr std::uint32_t message_bytes = 100;

struct Transputers : sc_core::sc_module {
  static constexpr fl::TransputerLinkDesign design{.mbps = 20};

  Host sender{"sender", fl::Envelope{.from = 0, .to = 1, .bytes = message_bytes}};
  Host receiver{"receiver"};
  fl::TransputerLink link_0{"link_0", design};
  fl::TransputerLink link_1{"link_1", design};
  fl::TransputerCable cable{link_0, link_1};

  explicit Transputers(const sc_core::sc_module_name& name) : sc_module(name) {
    link_0.attach(sender.machine);
    link_1.attach(receiver.machine);
  }
};

// The same Paragon twice: from single routers, and from a ParagonMesh.
struct ParagonNodes : sc_core::sc_module {
  const fl::CheckedParagonDesign design = fl::ParagonDesign{.nodes = 2, .width = 2};

  Host sender{"sender", fl::Envelope{.from = 0, .to = 1, .bytes = message_bytes}};
  Host receiver{"receiver"};
  fl::ParagonInterface interface_0{"interface_0", design, 0};
  fl::ParagonInterface interface_1{"interface_1", design, 1};

  explicit ParagonNodes(const sc_core::sc_module_name& name) : sc_module(name) {
    interface_0.attach(sender.machine);
    interface_1.attach(receiver.machine);
  }
};

struct ParagonOfRouters : ParagonNodes {
  fl::ParagonRouter router_0{"router_0", design, 0};
  fl::ParagonRouter router_1{"router_1", design, 1};
  fl::ParagonLink between{router_0, router_1};
  fl::ParagonLink to_node_0{router_0, interface_0};
  fl::ParagonLink to_node_1{router_1, interface_1};

  explicit ParagonOfRouters(const sc_core::sc_module_name& name) : ParagonNodes(name) {}
};

struct ParagonOfMesh : ParagonNodes {
  fl::ParagonMesh mesh{"mesh", design};

  explicit ParagonOfMesh(const sc_core::sc_module_name& name) : ParagonNodes(name) {
    mesh.attach(interface_0);
    mesh.attach(interface_1);
  }
};

struct Workstations : sc_core::sc_module {
  static constexpr fl::EthernetDesign design{.nodes = 3, .cable_m = 500, .tcp = false};

  Host sender{"sender", fl::Envelope{.from = 0, .to = 2, .bytes = message_bytes}};
  Host bystander{"bystander"};
  Host receiver{"receiver"};
  fl::EthernetSegment segment{"segment", design};
  fl::EthernetStation station_0{"station_0", design, 0};
  fl::EthernetStation station_1{"station_1", design, 1};
  fl::EthernetStation station_2{"station_2", design, 2};

  explicit Workstations(const sc_core::sc_module_name& name) : sc_module(name) {
    station_0.attach(sender.machine);
    station_1.attach(bystander.machine);
    station_2.attach(receiver.machine);
    for (fl::EthernetStation* station : {&station_0, &station_1, &station_2}) {
      segment.attach(*station);
    }
  }
};

// The machines' ticks differ in length, so each gets a simulation of its own.
void run(const sc_core::sc_module& machine, const Host& receiver, double tick_ns) {
  fl::Simulation simulation({.root = &machine});
  simulation.run_until(100'000);
  const HostState& found = simulation.state(receiver);
  std::cout << machine.name() << ": " << found.received_bytes << " bytes at tick "
            << found.received_at << " (" << static_cast<double>(found.received_at) * tick_ns / 1000
            << " us)\n";
}

int sc_main(int /*argc*/, char** /*argv*/) {
  Transputers transputers("transputers");
  ParagonOfRouters routers("paragon_routers");
  ParagonOfMesh mesh("paragon_mesh");
  Workstations workstations("ethernet");

  run(transputers, transputers.receiver, fl::TransputerLinkDesign::tick_ns);
  run(routers, routers.receiver, routers.design.tick_ns());
  run(mesh, mesh.receiver, mesh.design.tick_ns());
  run(workstations, workstations.receiver, fl::EthernetSegment::tick_ns);
  return 0;
}
