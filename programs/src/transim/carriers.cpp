#include "transim/carriers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/network_interface/network_interface.hpp>
#include <flitloom/hw/port/detail/modules.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <map>
#include <utility>

namespace flitloom::detail::transim {
namespace {

/// A carrier's side towards the islands. A channel has one message at a time, so it names that.
class IslandPort {
 public:
  IslandPort(Setup& setup, const Terminal<ChannelEvent>& terminal, const ProgramContext& context)
      : context(&context),
        station_(setup, terminal),
        pending_work_(setup.recorder(context.pending_work)) {}

  template <class Transmit>
  void read(Reaction& reaction, const Transmit& transmit) {
    read(reaction, transmit, [](const ChannelEvent& /*event*/) {});
  }

  template <class Transmit, class Expect>
  void read(Reaction& reaction, const Transmit& transmit, const Expect& expect) {
    station_.for_each_received(reaction, [&](Address /*from*/, const ChannelEvent& event) {
      if (event.kind == ChannelEvent::Kind::expect) {
        expected_[event.channel] = event;
        expect(event);
      } else {
        reaction.record(pending_work_, PendingWork{-1});
        transmit(event);
      }
    });
  }

  /// The islands hear of it in the next tick, and the processes go on `ticks` after that.
  void finish(Reaction& reaction, std::uint32_t channel, Tick ticks = 0) {
    ChannelEvent event = expected_.extract(channel).mapped();
    event.kind = ChannelEvent::Kind::done;
    event.end = (reaction.now() + 1 + ticks) * context->options.tick;
    reaction.record(pending_work_, PendingWork{-1});
    for (const Address island : std::set{context->processor_of(event.sender).island,
                                         context->processor_of(event.receiver).island}) {
      station_.send(reaction, island, event);
      reaction.record(pending_work_, PendingWork{1});
    }
  }

  void steal(Reaction& reaction, std::uint32_t process, Tick ticks) const {
    station_.send(reaction, context->processor_of(process).island,
                  {.kind = ChannelEvent::Kind::steal,
                   .sender = process,
                   .end = ticks * context->options.tick});
  }

  const ProgramContext* context;

 private:
  std::map<std::uint32_t, ChannelEvent> expected_;
  Station<ChannelEvent> station_;
  Recorder<PendingWork> pending_work_;
};

template <class State, class Ports>
class Carrier final : public Component<State> {
 public:
  using Make = std::function<State(Setup&, const Ports&, IslandPort)>;

  Terminal<ChannelEvent> terminal{"terminal"};
  Ports network;
  Ports& machine = network;  ///< The name under which a Machine looks for them.

  Carrier(const sc_core::sc_module_name& name, ProgramContext& context, Make make)
      : Component<State>(name), context_(context), make_(std::move(make)) {
    terminal(context.exchange);
  }

  static Carrier& add(ProgramContext& context, Make make) {
    return make_permanent<Carrier>(fmt::format("carrier_{}", context.carriers++).c_str(), context,
                                   std::move(make));
  }

 private:
  State initial_state(Setup& setup) const override {
    return make_(setup, network, {setup, terminal, context_});
  }

  const ProgramContext& context_;
  Make make_;
};

struct MachineState {
  static constexpr bool long_reaction = true;

  IslandPort islands;
  Outlet<Envelope> outgoing;
  Inlet<Notice> notices;
  const Machine* machine;
  std::uint32_t resident;  // A process at this node, or none.

  Tick react(Reaction& reaction) {
    const SoftwareCosts& costs = machine->costs();
    islands.read(reaction, [&](const ChannelEvent& event) {
      const auto bytes = static_cast<std::uint32_t>(event.bytes);
      reaction.send(outgoing,
                    {reaction.now(), islands.context->processor_of(event.sender).port,
                     islands.context->processor_of(event.receiver).port, bytes, event.channel},
                    machine->ticks(costs.send_ns + costs.byte_ns * bytes));
    });
    for (const Notice& notice : reaction.received(notices)) {
      if (notice.stolen_ticks == 0) {
        islands.finish(reaction, notice.message.tag,
                       machine->ticks(costs.receive_ns + costs.byte_ns * notice.message.bytes));
      } else if (resident != none) {
        islands.steal(reaction, resident, notice.stolen_ticks);
      }
    }
    return never;
  }
};

template <class Interface>
struct RouterState {
  static constexpr bool long_reaction = true;

  IslandPort islands;
  NetworkInterface<Interface> interface;

  Tick react(Reaction& reaction) {
    MessageQueues& queues = interface.queues();
    islands.read(
        reaction, [&](const ChannelEvent& event) { queues.send(message_of(event)); },
        [&](const ChannelEvent& event) { queues.expect(message_of(event)); });
    return interface.react(
        reaction, [&](const NetworkMessage& message) { islands.finish(reaction, message.id); });
  }

  [[nodiscard]] NetworkMessage message_of(const ChannelEvent& event) const {
    return {.source = islands.context->processor_of(event.sender).port,
            .destination = islands.context->processor_of(event.receiver).port,
            .bytes = static_cast<std::uint64_t>(event.bytes),
            .id = event.channel};
  }
};

/// A circuit takes all its channels at once, in the order of the requests. A probe then goes there
/// and an answer back, at a cycle more than each link's latency, before the data flows.
struct CircuitState {
  static constexpr bool long_reaction = true;

  IslandPort islands;
  RouterTransport transport;
  RandomStream random;
  std::map<std::pair<RouterId, unsigned>, Tick> free_from{};

  Tick react(Reaction& reaction) {
    std::vector<ChannelEvent> requests;
    islands.read(reaction, [&](const ChannelEvent& event) { requests.push_back(event); });
    for (const ChannelEvent& event : requests) {
      connect(reaction, event, transport.network.topology(), transport.network.routing());
    }
    return never;
  }

  void connect(Reaction& reaction, const ChannelEvent& event, const Topology& topology,
               const Routing& routing) {
    const NodeId source = islands.context->processor_of(event.sender).port;
    const auto path = sample_path(
        topology, routing,
        {.source = source, .destination = islands.context->processor_of(event.receiver).port},
        VcRange::of(0, routing.least_vcs()), random);
    std::vector<Tick*> channels = {&free_from[{source, none}]};
    Tick way = 0;
    for (const RouterPort& output : path) {
      channels.push_back(&free_from[{output.router, output.port}]);
      way += topology.channel(output).latency_cycles + 1;
    }
    const Tick start = std::max(
        reaction.now(), *std::ranges::max(channels, {}, [](const Tick* tick) { return *tick; }));
    const Tick end =
        start + 3 * way + transport.format.flits_of(static_cast<std::uint64_t>(event.bytes));
    std::ranges::for_each(channels, [&](Tick* tick) { *tick = end; });
    islands.finish(reaction, event.channel, end - reaction.now());
  }
};

struct NoPorts {};

template <class Design>
DeadlockFinder add_network(ProgramContext& context, const Design& design,
                           const MessageFormat& format) {
  using Network = NetworkOf<Design>;
  using State = RouterState<typename Network::Interface>;
  auto& network = make_permanent<Network>("network", design);
  for (NodeId node = 0; node < design.topology->nodes(); ++node) {
    network.attach(node, Carrier<State, typename Network::Interface::Ports>::add(
                             context, [&network, format, node](Setup& setup, const auto& ports,
                                                               IslandPort islands) {
                               return State{std::move(islands),
                                            {setup,
                                             ports,
                                             *network.design(),
                                             node,
                                             {node, network.topology().nodes(), format}}};
                             }));
  }
  return [&network](const Simulation& simulation) { return blocked_queues(network, simulation); };
}

}  // namespace

DeadlockFinder add_carriers(ProgramContext& context, const RouterTransport& transport) {
  if (transport.circuits) {
    Carrier<CircuitState, NoPorts>::add(
        context, [transport](Setup& setup, const NoPorts& /*ports*/, IslandPort islands) {
          return CircuitState{std::move(islands), transport, setup.random()};
        });
    return {};
  }
  return std::visit(
      [&](const auto& design) { return add_network(context, design, transport.format); },
      router_model(transport.network)->for_messages());
}

void add_carriers(ProgramContext& context, Machine& machine) {
  std::vector<std::uint32_t> residents(machine.nodes(), none);
  for (auto process = static_cast<std::uint32_t>(context.program.processes.size());
       process-- > 0;) {
    residents[context.processor_of(process).port] = process;
  }
  for (NodeId node = 0; node < machine.nodes(); ++node) {
    machine.attach(node,
                   Carrier<MachineState, ProcessorPorts>::add(
                       context, [&machine, resident = residents[node]](
                                    Setup& setup, const ProcessorPorts& ports, IslandPort islands) {
                         return MachineState{std::move(islands), setup.outlet(ports.outgoing),
                                             setup.inlet(ports.notices), &machine, resident};
                       }));
  }
}

}  // namespace flitloom::detail::transim
