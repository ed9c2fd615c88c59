#include <fmt/core.h>

#include <flitloom/hw/cut_through/router.hpp>
#include <flitloom/kernel/errors.hpp>
#include <limits>
#include <utility>

namespace flitloom {

namespace {

using detail::bit;

class QueueLoads final : public OutputLoads {
 public:
  QueueLoads(std::span<const CutThroughRouterState::Exit> exits, Cycle now)
      : exits_(exits), now_(now) {}

  [[nodiscard]] unsigned backlog(unsigned port) const override {
    return port < exits_.size() ? exits_[port].queue.occupied(now_) : 0;
  }

 private:
  std::span<const CutThroughRouterState::Exit> exits_;
  Cycle now_;
};

[[noreturn, gnu::noinline]] void refuse_output(unsigned output) {
  throw std::logic_error(fmt::format("routing chose output {}, which leads nowhere", output));
}

}  // namespace

static_assert(sizeof(CutThroughRouterState::Exit) == detail::cache_line_bytes);

inline void CutThroughRouterState::raise_step(Reaction& reaction, unsigned output,
                                              const Packet& packet) {
  const Cycle now = reaction.now();
  reaction.send_on(step_out_, output, packet, exits_[output].port.step_cycle(now + 1) - now);
}

// The packet goes into its input port at once, since the algorithm may write to it.
[[gnu::noinline]] unsigned CutThroughRouterState::route_and_hold(Cycle now, unsigned input,
                                                                 Packet packet) {
  const CutThroughDesign& design = *rarely_->design;
  const QueueLoads loads(exits(), now);
  const Choices choices =
      design.routing->route({id_, input, 0, VcRange::of(0, 1), random_, loads, now}, packet);
  inputs_[input].hold(packet);
  holding_ |= bit(input);
  unsigned chosen = max_ports;
  unsigned least = ~0U;
  unsigned equals = 0;
  detail::for_each_bit(choices.ports, [&](unsigned output) {
    const unsigned cost = design.selection == Selection::credits ? loads.backlog(output)
                          : design.selection == Selection::first ? output
                                                                 : 0;
    equals = cost < least ? 0 : equals;
    if (cost <= least && (++equals == 1 || random_.below(equals) == 0)) {
      least = cost;
      chosen = output;
    }
  });
  return chosen;
}

inline void CutThroughRouterState::request(Cycle now, Arrivals& arrivals, unsigned input,
                                           const Packet& packet) {
  if (((holding_ | arrivals.inputs) & bit(input)) != 0) [[unlikely]] {
    detail::refuse_second_step();
  }
  unsigned output = 0;
  if (fixed_routing_ != nullptr) [[likely]] {
    output = fixed_routing_->port(id_, packet);
    arrivals.inputs |= bit(input);
    arrivals.packets[input] = &packet;
  } else {
    output = route_and_hold(now, input, packet);
  }
  if (output >= ports() || exits_[output].to == Channel::To::nothing) [[unlikely]] {
    refuse_output(output);
  }
  exits_[output].requests |= bit(input);
  contested_ |= bit(output);
}

[[gnu::noinline]] void CutThroughRouterState::log_hop(Reaction& reaction, unsigned input,
                                                      const Exit& exit, Packet packet) const {
  if (rarely_->hops) {
    reaction.record(*rarely_->hops,
                    detail::HopRecord{.granted = reaction.now(),
                                      .tail_cycles = packet.flits - 1U,
                                      .router = id_,
                                      .source = packet.source,
                                      .sequence = packet.sequence,
                                      .input = static_cast<std::uint16_t>(input),
                                      .output = static_cast<std::uint16_t>(&exit - exits_),
                                      .packet_mark = detail::mark_of(packet),
                                      .is_first = packet.hops == 0});
  }
}

inline Packet CutThroughRouterState::grant(Reaction& reaction, Arrivals& arrivals, Exit& exit,
                                           std::uint64_t candidates) {
  const unsigned input = exit.arbiter.pick(candidates);
  exit.arbiter.pass(input);
  exit.requests &= ~bit(input);
  reaction.send_on(permission_out_, input, {});
  const bool held = (holding_ & bit(input)) != 0;
  Packet packet = held ? *inputs_[input].waiting() : *arrivals.packets[input];
  arrivals.inputs &= ~bit(input);
  granted_input_ = input;
  granted_until_ = reaction.now() + packet.flits;
  if (held) [[unlikely]] {
    holding_ &= ~bit(input);
    inputs_[input].release();
  }
  const auto waited = static_cast<std::uint32_t>(std::min<Cycle>(
      reaction.now() - packet.generated - 1, std::numeric_limits<std::uint32_t>::max()));
  packet.queued_cycles = packet.hops == 0 ? waited : packet.queued_cycles;
  if (held) [[unlikely]] {
    log_hop(reaction, input, exit, packet);
  }
  return packet;
}

// An output grants at most one input a cycle. Returns when it may next have something to grant.
inline Cycle CutThroughRouterState::arbitrate(Reaction& reaction, Arrivals& arrivals,
                                              unsigned output) {
  const Cycle now = reaction.now();
  Exit& exit = exits_[output];
  Cycle retry = now + 1;
  if (exit.to == Channel::To::router) [[likely]] {
    const std::uint64_t candidates = exit.requests & exit.admitted(exit.queue.free_buffers(now));
    if (candidates == 0) {
      return exit.queue.next_release(now);
    }
    Packet packet = grant(reaction, arrivals, exit, candidates);
    ++packet.hops;
    ++last_enqueued_;
    if (exit.queue.push(packet, now)) {
      raise_step(reaction, output, packet);
    }
  } else {
    if (exit.port.idle_from() <= now) {
      const Packet packet = grant(reaction, arrivals, exit, exit.requests);
      exit.port.transmit(now, packet.flits);
      reaction.send_on(step_out_, output, packet);
    }
    retry = exit.port.idle_from();
  }
  if (exit.requests != 0) {
    return retry;
  }
  contested_ &= ~bit(output);
  return never;
}

Tick CutThroughRouterState::react(Reaction& reaction) {
  const Cycle now = last_reaction_ = reaction.now();
  last_enqueued_ = 0;
  reaction.for_each_received(permission_in_, [&](unsigned output, Permission /*unused*/) {
    Exit& exit = exits_[output];
    exit.port.transmit(now, exit.queue.first_flits());
    if (const Packet* next = exit.queue.pop(now)) {
      raise_step(reaction, output, *next);
    }
  });
  Arrivals arrivals;
  reaction.for_each_received(step_in_, [&](unsigned input, const Packet& packet) {
    request(now, arrivals, input, packet);
  });
  Cycle wake = never;
  detail::for_each_bit(contested_, [&](unsigned output) {
    wake = std::min(wake, arbitrate(reaction, arrivals, output));
  });
  holding_ |= arrivals.inputs;
  detail::for_each_bit(arrivals.inputs,
                       [&](unsigned input) { inputs_[input].hold(*arrivals.packets[input]); });
  return wake;
}

Tick CutThroughRouterState::promise(Tick quiet_until, unsigned output) const {
  const unsigned port = step_out_.lane_of(output);
  if (port >= ports()) {
    return permission_out_.lane_of(output) == granted_input_ ? granted_until_ : quiet_until;
  }
  const Exit& exit = exits_[port];
  if (exit.to != Channel::To::router) {
    return exit.port.idle_from();
  }
  OutputPortState link = exit.port;
  if (exit.queue.waiting() > 0) {
    link.transmit(quiet_until, exit.queue.first_flits());
  }
  return link.step_cycle(quiet_until + 1);
}

template void detail::sweep_states<CutThroughRouterState>(ReactionContext&, const Sweep&);

CutThroughRouterState::CutThroughRouterState(Setup& setup, const CutThroughRouter& router)
    : step_in_(setup.inlet(router.step_in)),
      permission_out_(setup.outlet(router.permission_out)),
      step_out_(setup.outlet(router.step_out)),
      permission_in_(setup.inlet(router.permission_in)),
      exits_(setup.array<Exit>(ports()).data()),
      fixed_routing_(dynamic_cast<const FixedRouting*>(router.design_->routing.get())),
      id_(router.id_),
      inputs_(setup.cold_array<InputPortState>(ports()).data()),
      random_(setup.random()) {
  const CutThroughDesign& design = *router.design_;
  Rarely& rarely = setup.cold_array<Rarely>(1)[0];
  rarely_ = &rarely;
  rarely.design = &design;
  if (design.hop_logging.log) {
    rarely.hops = setup.recorder(*design.hop_logging.log);
    fixed_routing_ = nullptr;  // Every packet is then held, which is where hops are logged.
  }
  for (unsigned port = 0; port < ports(); ++port) {
    Exit& exit = exits_[port];
    exit.to = design.topology->channel({id_, port}).to;
    if (exit.to != Channel::To::router) {
      continue;
    }
    exit.queue = TransitQueueState(setup, design.transit_queue_packets);
    if (const auto ring = design.topology->ring_input({id_, port}); ring && design.bubble) {
      if (design.transit_queue_packets < 2) {
        throw ModelError("the bubble rule needs transit queues of at least 2 packets");
      }
      exit.keeps_bubble = true;
      exit.ring_input = static_cast<std::uint8_t>(*ring);
    }
  }
}

CutThroughRouter::CutThroughRouter(const sc_core::sc_module_name& name,
                                   std::shared_ptr<const CutThroughDesign> design, RouterId id,
                                   Parts parts)
    : Component(name), design_(std::move(design)), id_(id) {
  const Topology& topology = *design_->topology;
  if (const auto position = topology.position(id)) {
    place(*position);
  }
  for (unsigned port = 0; parts == Parts::built && port < topology.ports(id); ++port) {
    const std::string side = topology.port_name({id, port});
    PortParts& built = parts_.emplace_back();
    built.input = std::make_unique<InputPort>(("input_port_" + side).c_str());
    adopt_part(*built.input);
    if (topology.channel({id, port}).to == Channel::To::router) {
      built.queue = std::make_unique<TransitQueue>(("transit_queue_" + side).c_str(),
                                                   design_->transit_queue_packets);
      adopt_part(*built.queue);
    }
    built.output = std::make_unique<OutputPort>(("output_port_" + side).c_str());
    adopt_part(*built.output);
  }
}

CutThroughRouterState CutThroughRouter::initial_state(Setup& setup) const {
  const unsigned ports = design_->topology->ports(id_);
  if (ports > CutThroughRouterState::max_ports) {
    throw ModelError(fmt::format("'{}' has {} ports; a cut-through router takes up to {}", name(),
                                 ports, CutThroughRouterState::max_ports));
  }
  if (design_->routing->least_vcs() > 1) {
    throw ModelError("the routing needs virtual channels, which a cut-through router lacks");
  }
  const auto check = [ports](const auto& port) {
    bool fits = port.size() == static_cast<int>(ports);
    for (int lane = 0; lane < port.size(); ++lane) {
      fits &= port[lane]->latency_ticks() == 1 || port[lane]->latency_ticks() == unconnected;
    }
    if (!fits) {
      throw ModelError(fmt::format("port '{}' needs {} links, each of latency 1 or unconnected",
                                   port.name(), ports));
    }
  };
  check(step_in);
  check(permission_out);
  check(step_out);
  check(permission_in);

  CutThroughRouterState state(setup, *this);
  for (unsigned port = 0; port < parts_.size(); ++port) {
    setup.host(*parts_[port].input, state.inputs()[port]);
    setup.host(*parts_[port].output, state.exits()[port].port);
    if (parts_[port].queue) {
      setup.host(*parts_[port].queue, state.exits()[port].queue);
    }
  }
  return state;
}

}  // namespace flitloom
