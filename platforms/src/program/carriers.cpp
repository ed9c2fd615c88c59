#include "program/carriers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <flitloom/hw/cut_through/network.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <map>
#include <utility>

#include "network/deadlock.hpp"

namespace flitloom::detail::transim {
namespace {

/// A carrier's side towards the islands. A channel has one message at a time, so it names that.
class Desk {
 public:
  Desk(Setup& setup, const Terminal<Letter>& terminal, const Stage& stage)
      : stage(&stage), station_(setup, terminal), unrest_(setup.recorder(stage.unrest)) {}

  template <class Transmit>
  void read(Reaction& reaction, const Transmit& transmit) {
    station_.for_each_received(reaction, [&](Address /*from*/, const Letter& letter) {
      if (letter.kind == Letter::Kind::expect) {
        expected[letter.channel] = letter;
      } else {
        reaction.record(unrest_, Unrest{-1});
        transmit(letter);
      }
    });
  }

  /// The islands hear of it in the next tick, and the processes go on `ticks` after that.
  void finish(Reaction& reaction, std::uint32_t channel, Tick ticks = 0) {
    Letter letter = expected.extract(channel).mapped();
    letter.kind = Letter::Kind::done;
    letter.end = (reaction.now() + 1 + ticks) * stage->options.tick;
    reaction.record(unrest_, Unrest{-1});
    for (const Address island : std::set{stage->processor_of(letter.sender).island,
                                         stage->processor_of(letter.receiver).island}) {
      station_.send(reaction, island, letter);
      reaction.record(unrest_, Unrest{1});
    }
  }

  void steal(Reaction& reaction, std::uint32_t process, Tick ticks) const {
    station_.send(
        reaction, stage->processor_of(process).island,
        {.kind = Letter::Kind::steal, .sender = process, .end = ticks * stage->options.tick});
  }

  const Stage* stage;
  std::map<std::uint32_t, Letter> expected;

 private:
  Station<Letter> station_;
  Recorder<Unrest> unrest_;
};

template <class State, class Ports>
class Carrier final : public Component<State> {
 public:
  using Make = std::function<State(Setup&, const Ports&, Desk)>;

  Terminal<Letter> terminal{"terminal"};
  Ports network;
  Ports& machine = network;  ///< The name under which a Machine looks for them.

  Carrier(const sc_core::sc_module_name& name, Stage& stage, Make make)
      : Component<State>(name), stage_(stage), make_(std::move(make)) {
    terminal(stage.exchange);
  }

  static Carrier& add(Stage& stage, Make make) {
    return make_permanent<Carrier>(fmt::format("carrier_{}", stage.carriers++).c_str(), stage,
                                   std::move(make));
  }

 private:
  State initial_state(Setup& setup) const override {
    return make_(setup, network, {setup, terminal, stage_});
  }

  const Stage& stage_;
  Make make_;
};

struct MachineState {
  static constexpr bool long_reaction = true;

  Desk desk;
  Outlet<Envelope> outgoing;
  Inlet<Notice> notices;
  const Machine* machine;
  std::uint32_t resident;  // A process at this node, or none.

  Tick react(Reaction& reaction) {
    const SoftwareCosts& costs = machine->costs();
    desk.read(reaction, [&](const Letter& letter) {
      const auto bytes = static_cast<std::uint32_t>(letter.bytes);
      reaction.send(outgoing,
                    {reaction.now(), desk.stage->processor_of(letter.sender).port,
                     desk.stage->processor_of(letter.receiver).port, bytes, letter.channel},
                    machine->ticks(costs.send_ns + costs.byte_ns * bytes));
    });
    for (const Notice& notice : reaction.received(notices)) {
      if (notice.stolen_ticks == 0) {
        desk.finish(reaction, notice.message.tag,
                    machine->ticks(costs.receive_ns + costs.byte_ns * notice.message.bytes));
      } else if (resident != none) {
        desk.steal(reaction, resident, notice.stolen_ticks);
      }
    }
    return never;
  }
};

/// A message is a header flit and its payload, cut into packets.
std::uint64_t flits_of(const Letter& letter, const RouterCarriage& carriage) {
  return 1 + divide_up(static_cast<std::uint64_t>(letter.bytes), carriage.flit_bytes);
}

template <class Interface>
struct RouterState {
  static constexpr bool long_reaction = true;

  Desk desk;
  Interface interface;
  RouterCarriage carriage;
  std::deque<std::pair<Letter, std::uint64_t>> outgoing{};
  std::map<std::uint32_t, std::uint64_t> arrived_flits{};

  Tick react(Reaction& reaction) {
    const Tick now = reaction.now();
    desk.read(reaction, [&](const Letter& letter) {
      outgoing.emplace_back(letter, flits_of(letter, carriage));
    });
    interface.receive(reaction, [&](const Packet& packet, Cycle /*zero_load_cycles*/) {
      if ((arrived_flits[packet.sequence] += packet.flits) ==
          flits_of(desk.expected.at(packet.sequence), carriage)) {
        arrived_flits.erase(packet.sequence);
        desk.finish(reaction, packet.sequence);
      }
    });
    if (!outgoing.empty() && interface.can_inject(now)) {
      auto& [letter, flits] = outgoing.front();
      Packet packet{now, desk.stage->processor_of(letter.sender).port,
                    desk.stage->processor_of(letter.receiver).port, letter.channel};
      packet.flits =
          static_cast<std::uint16_t>(std::min<std::uint64_t>(flits, carriage.packet_flits));
      interface.inject(reaction, packet);
      if ((flits -= packet.flits) == 0) {
        outgoing.pop_front();
      }
    }
    interface.transmit(reaction);
    return outgoing.empty() ? interface.next_wake(now) : now + 1;
  }
};

/// A circuit takes all its channels at once, in the order of the requests. A probe then goes there
/// and an answer back, at a cycle more than each link's latency, before the data flows.
struct CircuitState {
  static constexpr bool long_reaction = true;

  Desk desk;
  RouterCarriage carriage;
  RandomStream random;
  std::map<std::pair<RouterId, unsigned>, Tick> free_from{};

  Tick react(Reaction& reaction) {
    std::vector<Letter> requests;
    desk.read(reaction, [&](const Letter& letter) { requests.push_back(letter); });
    for (const Letter& letter : requests) {
      std::visit(
          [&](const auto& design) { connect(reaction, letter, *design.topology, *design.routing); },
          carriage.design);
    }
    return never;
  }

  void connect(Reaction& reaction, const Letter& letter, const Topology& topology,
               const Routing& routing) {
    const NodeId source = desk.stage->processor_of(letter.sender).port;
    const auto path = sample_path(
        topology, routing,
        {.source = source, .destination = desk.stage->processor_of(letter.receiver).port},
        VcRange::of(0, routing.least_vcs()), random);
    std::vector<Tick*> channels = {&free_from[{source, none}]};
    Tick way = 0;
    for (const RouterPort& output : path) {
      channels.push_back(&free_from[{output.router, output.port}]);
      way += topology.channel(output).latency_cycles + 1;
    }
    const Tick start = std::max(
        reaction.now(), *std::ranges::max(channels, {}, [](const Tick* tick) { return *tick; }));
    const Tick end = start + 3 * way + flits_of(letter, carriage);
    std::ranges::for_each(channels, [&](Tick* tick) { *tick = end; });
    desk.finish(reaction, letter.channel, end - reaction.now());
  }
};

struct NoPorts {};

template <class Network, class Design>
DeadlockFinder add_network(Stage& stage, const Design& design, const RouterCarriage& carriage) {
  using State = RouterState<typename Network::Interface>;
  auto& network = make_permanent<Network>("network", design);
  for (NodeId node = 0; node < design.topology->nodes(); ++node) {
    network.attach(
        node,
        Carrier<State, typename Network::Interface::Ports>::add(
            stage, [&network, carriage, node](Setup& setup, const auto& ports, Desk desk) {
              return State{std::move(desk), {setup, ports, *network.design(), node}, carriage};
            }));
  }
  return [&network](const Simulation& simulation) { return blocked_queues(network, simulation); };
}

}  // namespace

DeadlockFinder add_carriers(Stage& stage, const RouterCarriage& carriage) {
  if (carriage.circuits) {
    Carrier<CircuitState, NoPorts>::add(
        stage, [carriage](Setup& setup, const NoPorts& /*ports*/, Desk desk) {
          return CircuitState{std::move(desk), carriage, setup.random()};
        });
    return {};
  }
  if (const auto* design = std::get_if<VcDesign>(&carriage.design)) {
    return add_network<VcNetwork>(stage, *design, carriage);
  }
  return add_network<CutThroughNetwork>(stage, std::get<CutThroughDesign>(carriage.design),
                                        carriage);
}

void add_carriers(Stage& stage, Machine& machine) {
  std::vector<std::uint32_t> residents(machine.nodes(), none);
  for (auto process = static_cast<std::uint32_t>(stage.program.processes.size()); process-- > 0;) {
    residents[stage.processor_of(process).port] = process;
  }
  for (NodeId node = 0; node < machine.nodes(); ++node) {
    machine.attach(node, Carrier<MachineState, ProcessorPorts>::add(
                             stage, [&machine, resident = residents[node]](
                                        Setup& setup, const ProcessorPorts& ports, Desk desk) {
                               return MachineState{std::move(desk), setup.outlet(ports.outgoing),
                                                   setup.inlet(ports.notices), &machine, resident};
                             }));
  }
}

}  // namespace flitloom::detail::transim
