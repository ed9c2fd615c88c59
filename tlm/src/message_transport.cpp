#include "message_transport.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/cut_through/network.hpp>
#include <flitloom/hw/network_interface/network_interface.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <queue>
#include <unordered_map>
#include <utility>

namespace flitloom::detail {
namespace {

using sc_core::sc_time;

struct Arrival {
  NodeId node;
  std::uint32_t id;
};

/// The transport empties it in every cycle.
struct Arrivals {
  std::vector<Arrival> list;
  std::uint64_t flit_hops = 0;

  void add(const Arrival& arrival) { list.push_back(arrival); }
  void add(std::uint64_t more_flit_hops) { flit_hops += more_flit_hops; }
  void merge(const Arrivals& other) {
    list.insert(list.end(), other.list.begin(), other.list.end());
    flit_hops += other.flit_hops;
  }
};

/// The main thread fills it while the engine stands still, and a gateway empties it.
struct alignas(cache_line_bytes) NewMessages {
  std::vector<NetworkMessage> outgoing;
  std::vector<NetworkMessage> incoming;
};

template <class Interface>
struct GatewayState {
  static constexpr bool irreversible = true;

  NetworkInterface<Interface> interface;
  Recorder<Arrivals> arrivals;
  NewMessages* new_messages;

  Tick react(Reaction& reaction) {
    MessageQueues& queues = interface.queues();
    for (const NetworkMessage& message : new_messages->outgoing) {
      queues.send(message);
    }
    for (const NetworkMessage& message : new_messages->incoming) {
      queues.expect(message);
    }
    new_messages->outgoing.clear();
    new_messages->incoming.clear();

    const std::uint64_t flit_hops = queues.flit_hops();
    const Tick wake = interface.react(reaction, [&](const NetworkMessage& message) {
      reaction.record(arrivals, Arrival{message.destination, message.id});
    });
    reaction.record(arrivals, queues.flit_hops() - flit_hops);
    return wake;
  }
};

Cycle zero_load_cycles(const CutThroughDesign& /*design*/, const std::vector<RouterPort>& path) {
  return cut_through_zero_load_cycles(static_cast<std::uint32_t>(path.size() - 1), 1);
}

Cycle zero_load_cycles(const VcDesign& design, const std::vector<RouterPort>& path) {
  Cycle cycles = 1 + design.topology->channel(path.back()).latency_cycles;
  for (const RouterPort& output : path) {
    cycles += design.topology->channel(output).latency_cycles + design.pipeline_cycles() + 1;
  }
  return cycles;
}

VcRange all_vcs(const CutThroughDesign& /*design*/) { return VcRange::of(0, 1); }
VcRange all_vcs(const VcDesign& design) { return design.vcs_for(PacketKind::data); }

template <class Network>
class TransportOn final : public MessageTransport, public sc_core::sc_module {
 public:
  using Interface = typename Network::Interface;
  using Design = typename Interface::Design;

  SC_HAS_PROCESS(TransportOn);
  TransportOn(const sc_core::sc_module_name& name, const Design& design, const TlmOptions& options,
              Deliver deliver)
      : sc_module(name),
        options_(options),
        tick_(options.simulation.tick.value()),
        deliver_(std::move(deliver)),
        network_("routers", design),
        new_messages_(design.topology->nodes()) {
    for (NodeId id = 0; id < new_messages_.size(); ++id) {
      gateways_.push_back(
          &make_permanent<Gateway>(fmt::format("gateway_{}", id).c_str(), *this, id));
      network_.attach(id, *gateways_.back());
    }
    SC_METHOD(step);
    sensitive << alarm_;
  }

  void post(const TlmMessage& message, const sc_time& delay) override {
    const sc_time time = sc_core::sc_time_stamp() + delay;
    const Cycle cycle = options_.loosely_timed ? (time + zero_load_time(message)).value() / tick_
                                               : time.value() / tick_ + 1;
    posts_.push({cycle, message});
    set_alarm(cycle);
  }

  sc_time zero_load_time(const TlmMessage& message) override {
    Cycle& cycles = head_cycles_[std::uint64_t{message.source} << 32U | message.destination];
    if (cycles == 0) {
      const Design& design = *network_.design();
      RandomStream random(0, "path");
      cycles = zero_load_cycles(
          design, sample_path(*design.topology, *design.routing,
                              {.source = message.source, .destination = message.destination},
                              all_vcs(design), random));
    }
    return sc_time::from_value((cycles + message.bytes + 1) * tick_);
  }

 private:
  class Gateway final : public Component<GatewayState<Interface>> {
   public:
    typename Interface::Ports network;

    Gateway(const sc_core::sc_module_name& name, TransportOn& transport, NodeId id)
        : Component<GatewayState<Interface>>(name), transport_(transport), id_(id) {}

   private:
    GatewayState<Interface> initial_state(Setup& setup) const override {
      const Design& design = *transport_.network_.design();
      const MessageFormat format{
          .flit_bytes = 1,
          .packet_flits = static_cast<std::uint16_t>(transport_.options_.packet_flits),
          .classes = {PacketKind::data, PacketKind::data}};
      return {{setup, network, design, id_, {id_, design.topology->nodes(), format}},
              setup.recorder(transport_.arrivals_),
              &transport_.new_messages_[id_]};
    }

    TransportOn& transport_;
    NodeId id_;
  };

  struct Post {
    Cycle cycle;
    TlmMessage message;

    bool operator<(const Post& other) const {
      return std::pair(cycle, message.order) > std::pair(other.cycle, other.message.order);
    }
  };

  void set_alarm(Cycle cycle) {
    if (cycle < alarm_cycle_) {
      alarm_cycle_ = cycle;
      alarm_.notify(sc_time::from_value(cycle * tick_) - sc_core::sc_time_stamp());
    }
  }

  // On the systemc engine the network runs by itself, so its cycles are shifted by the least unit
  // of time. Then a step sees all of one cycle and nothing of the next, as on the other engines.
  void step() {
    const std::uint64_t time = sc_core::sc_time_stamp().value();
    if (!simulation_ && time == 0) {
      next_trigger(sc_time::from_value(1));
      return;
    }
    if (!simulation_) {
      SimulationOptions chosen = options_.simulation;
      chosen.root = this;
      simulation_.emplace(chosen);
      return;
    }
    const Cycle now = time / tick_;
    alarm_cycle_ = now;
    if (!options_.loosely_timed && options_.simulation.engine != "systemc") {
      simulation_->run_until(now);
    }
    for (; !posts_.empty() && posts_.top().cycle == now; posts_.pop()) {
      enter(posts_.top().message, now);
    }
    hand_over();
    alarm_cycle_ = never;
    busy_cycles += under_way_ > 0 ? 1 : 0;
    set_alarm(under_way_ > 0 ? now + 1 : posts_.empty() ? never : posts_.top().cycle);
  }

  void enter(const TlmMessage& message, Cycle now) {
    if (options_.loosely_timed) {
      complete_.push_back(message.id);
      return;
    }
    ++under_way_;
    new_messages_[message.destination].incoming.push_back(message);
    std::vector<NetworkMessage>& outgoing = new_messages_[message.source].outgoing;
    outgoing.push_back(message);
    if (outgoing.size() == 1) {
      simulation_->wake(*gateways_[message.source], now);
    }
  }

  void hand_over() {
    simulation_->update(arrivals_, [&](Arrivals& own) {
      arrived_.merge(own);
      own.list.clear();
      own.flit_hops = 0;
    });
    // A node takes one tail in a cycle, so this order does not depend on the partitions.
    std::ranges::sort(arrived_.list, {}, &Arrival::node);
    for (const Arrival& arrival : arrived_.list) {
      --under_way_;
      complete_.push_back(arrival.id);
    }
    flit_hops += std::exchange(arrived_.flit_hops, 0);
    arrived_.list.clear();
    std::ranges::for_each(complete_, std::ref(deliver_));
    complete_.clear();
  }

  TlmOptions options_;
  std::uint64_t tick_;
  Deliver deliver_;
  Network network_;
  std::vector<NewMessages> new_messages_;
  std::vector<Gateway*> gateways_;
  Tally<Arrivals> arrivals_;
  std::optional<Simulation> simulation_;

  sc_core::sc_event alarm_;
  Cycle alarm_cycle_ = never;
  std::priority_queue<Post> posts_;
  std::uint64_t under_way_ = 0;
  Arrivals arrived_;
  std::vector<std::uint32_t> complete_;
  std::unordered_map<std::uint64_t, Cycle> head_cycles_;
};

}  // namespace

std::unique_ptr<MessageTransport> make_transport(const TlmInterconnect::Design& design,
                                                 const TlmOptions& options,
                                                 MessageTransport::Deliver deliver) {
  if (const auto* queues = std::get_if<CutThroughDesign>(&design)) {
    return std::make_unique<TransportOn<CutThroughNetwork>>("network", *queues, options,
                                                            std::move(deliver));
  }
  VcDesign channels = std::get<VcDesign>(design);
  channels.shortest_packet_flits = 1;
  if (channels.flow_control != FlowControl::wormhole &&
      options.packet_flits > channels.depth_flits) {
    throw ModelError("this flow control needs TlmOptions::packet_flits to fit a virtual channel");
  }
  return std::make_unique<TransportOn<VcNetwork>>("network", channels, options, std::move(deliver));
}

}  // namespace flitloom::detail
