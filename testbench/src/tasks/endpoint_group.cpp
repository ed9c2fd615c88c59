#include <flitloom/hw/detail/prefetch.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/testbench/tasks/detail/endpoint_group.hpp>

namespace flitloom::detail {
namespace {

constexpr std::size_t most_cached_nodes = 384;

template <class T>
void prefetch_whole(const T& object) {
  for (std::size_t place = 0; place < sizeof(T); place += cache_line_bytes) {
    prefetch(reinterpret_cast<const std::byte*>(&object) + place);
  }
}

}  // namespace

PortPlan port_plan_of(const EndpointTraffic& traffic) {
  const EndpointPlan& plan = traffic.plan;
  const auto is_choosy = [](const EndpointDesign& one) {
    return one.queue > 0 || one.bytes_per_cycle > 0;
  };
  PortPlan port{.senders = plan.classes * Endpoint::lanes_of_a_class,
                .turns = PortPlan::Turns::lanes,
                .intake = std::ranges::any_of(plan.designs, is_choosy) ? PortPlan::Intake::consent
                                                                       : PortPlan::Intake::all,
                .longest_packet_flits = std::max(plan.packet_flits, plan.agent_packet_flits),
                .header_flits = plan.header_flits,
                .backoff_cycles = plan.backoff_cycles,
                .shares = plan.shares};
  for (const std::uint8_t design : plan.design_of) {
    port.choosy.push_back(is_choosy(plan.designs[design]));
  }
  if (std::ranges::any_of(plan.designs, &EndpointDesign::own_interfaces)) {
    for (NodeId node = 0; node < traffic.nodes; ++node) {
      port.own_interfaces.push_back(plan.design(node).own_interfaces);
    }
  }
  return port;
}

EndpointGroup::EndpointGroup(Setup& setup, const NodeGroup& group, const EndpointSetting& setting,
                             const Terminal<EndpointNote>* notes)
    : setting_(&setting),
      group_(&group),
      classes_(setting.traffic->plan.classes),
      link_lanes_(classes_ * Endpoint::lanes_of_a_class),
      agenda_(setup, group.nodes.size()),
      packets_(setup.recorder(*setting.packets)),
      transfers_(setup.recorder(setting.transfers)) {
  const EndpointTraffic& traffic = *setting.traffic;
  nodes_.reserve(group.nodes.size());
  for (const NodeId id : group.nodes) {
    nodes_.push_back({Endpoint(traffic.plan, id)});
    if (const EndpointDesign& design = traffic.plan.design(id);
        design.has_controller && design.controller_node.value_or(id) == id) {
      controllers_.emplace_back(traffic.plan, design);
      nodes_.back().controller = static_cast<std::uint32_t>(controllers_.size());
    }
    for (unsigned own = 0; own < traffic.plan.requests.size(); ++own) {
      const Workload& workload = setting.workload.of_class(own);
      const std::string name = source_name(setup, id, own);
      const Offers offers(workload, setup.random_of(name));
      Requester& requester = requesters_.emplace_back(
          Requester{setup.random_of(name, "destinations"), offers, offers});
      if (traffic.requests[own].initiators[id] && workload.process == Process::batch) {
        requester.backlog = workload.batch_packets;
      } else if (traffic.requests[own].initiators[id]) {
        requester.next_offer = offers.cycle();
      }
    }
  }
  add_agents(setup);
  if (notes != nullptr) {
    station_.emplace(setup, *notes);
  }
  if (setting.log) {
    log_ = setup.recorder(*setting.log);
  }
  if (setting.deliveries) {
    deliveries_ = setup.recorder(*setting.deliveries);
  }
}

void EndpointGroup::add_agents(Setup& setup) {
  std::vector<std::tuple<std::uint32_t, const Agent*, std::size_t>> parts;
  for (const Agent& agent : setting_->traffic->agents) {
    for (std::size_t place = 0; place < agent.nodes.size(); ++place) {
      if (const Routers::Place own = setting_->routers.places()[agent.nodes[place]];
          own.group == group_->index) {
        parts.emplace_back(own.index, &agent, place);
      }
    }
  }
  std::ranges::sort(parts);
  for (const auto& [node, agent, place] : parts) {
    const auto id = static_cast<std::uint32_t>(agents_.size());
    const std::string name = node_name(setup, group_->nodes[node]) + ".agent_" + agent->name;
    nodes_[node].first_agent = nodes_[node].agents++ == 0 ? id : nodes_[node].first_agent;
    agents_.emplace_back(*agent, place, id, setup.random_of(name),
                         setup.random_of(name, "addresses"));
  }
}

inline void EndpointGroup::hear(const EndpointNote& note, Cycle now) {
  const std::uint32_t node = setting_->routers.places()[note.node].index;
  Node& own = nodes_[node];
  const Manifest& manifest = note.manifest;
  if (note.kind == EndpointNote::Kind::manifest) {
    own.endpoint.expect(manifest);
    return;
  }
  if (note.kind == EndpointNote::Kind::order) {
    own.endpoint.order(manifest.order);
  } else if (note.kind == EndpointNote::Kind::access) {
    controllers_[own.controller - 1].add({manifest.order, manifest.initiator, now});
  } else {
    own.endpoint.answer(manifest.order, now - 1, manifest.begun, now);
  }
  agenda_.move(node, now);
}

Cycle EndpointGroup::react(Reaction& reaction, NodePort& port) {
  const Cycle now = reaction.now();
  if (station_) {
    station_->for_each_received(
        reaction, [&](Address /*from*/, const EndpointNote& note) { hear(note, now); });
  }
  port.begin_cycle(reaction, *this);
  if (nodes_.size() > most_cached_nodes) {
    agenda_.for_each_due(now, [&](std::uint32_t node) {
      prefetch_whole(nodes_[node]);
      if (!requesters_.empty()) {
        prefetch_whole(requesters_[node * classes_]);
      }
    });
    agenda_.for_each_due(now, [&](std::uint32_t node) { nodes_[node].endpoint.prefetch_lanes(); });
  }
  agenda_.for_each_due(now, [&](std::uint32_t node) { act(reaction, port, node); });
  const NodePort::CycleEnd end = port.end_cycle(reaction);
  const auto count = static_cast<std::uint32_t>(nodes_.size());
  for (const std::uint32_t sender : end.freed) {
    const std::uint32_t link = sender / link_lanes_;
    if (port.detailed) {
      nodes_[link % count].endpoint.sent(link / count * link_lanes_ + sender % link_lanes_);
    }
    agenda_.move(link % count, now + 1);
  }
  return agenda_.next(now, end.wake);
}

void EndpointGroup::take(Reaction& reaction, const Arrival& arrival) {
  Delivery delivery{arrival.packet, reaction.now() - (setting_->workload.delivers_early ? 1 : 0),
                    arrival.zero_load_cycles};
  delivery.packet.destination = group_->nodes[arrival.node];
  delivery.packet.set_kind(plain_kind(arrival.packet));
  --balance_;
  reaction.record(packets_, delivery);
  if (deliveries_) {
    reaction.record(*deliveries_, delivery);
  }
  if (nodes_[arrival.node].endpoint.arrive(arrival.packet, reaction.now())) {
    agenda_.move(arrival.node, reaction.now());
  }
}

bool EndpointGroup::waits_for_time() const {
  return std::ranges::any_of(nodes_, &Node::waits_for_time);
}

void EndpointGroup::act(Reaction& reaction, NodePort& port, std::uint32_t node) {
  const Cycle now = reaction.now();
  Node& own = nodes_[node];
  const Cycle next_service = own.controller > 0 || !own.endpoint.events.accesses.empty()
                                 ? run_memory(reaction, node)
                                 : never;
  Cycle next_offer = own.agents > 0 ? run_agents(now, node) : never;
  own.endpoint.issue(now);
  next_offer = requesters_.empty() ? next_offer : make_requests(reaction, node);
  inject(reaction, port, node);
  report(reaction, node);
  const Cycle wake = std::min(own.endpoint.next_wake(now), next_service);
  own.waits_for_time = wake != never;
  agenda_.move(node, std::min(wake, next_offer));
}

// All nodes of a shared controller reach it by notes, its own too, so that it takes a cycle each
// way however the nodes are grouped.
Cycle EndpointGroup::run_memory(Reaction& reaction, std::uint32_t node) {
  using enum EndpointNote::Kind;
  const Cycle now = reaction.now();
  const NodeId id = group_->nodes[node];
  Node& own = nodes_[node];
  const std::optional<NodeId> shared = setting_->traffic->plan.design(id).controller_node;
  const auto tell = [&](const EndpointNote& note) {
    station_->send(reaction, setting_->routers.places()[note.node].group, note);
  };
  for (const Order& order : own.endpoint.events.accesses) {
    shared ? tell({{order, now, id}, *shared, access})
           : controllers_[own.controller - 1].add({order, id, now});
  }
  own.endpoint.events.accesses.clear();
  if (own.controller == 0) {
    return never;
  }
  Controller& controller = controllers_[own.controller - 1];
  while (const std::optional<Controller::Service> done = controller.serve(now)) {
    shared ? tell({{done->request.order, done->end}, done->request.node, served})
           : own.endpoint.answer(done->request.order, now, done->end, now);
    own.endpoint.note_bus_use(controller.use());
  }
  return controller.next_wake();
}

Cycle EndpointGroup::run_agents(Cycle now, std::uint32_t node) {
  Node& own = nodes_[node];
  for (const Endpoint::Events::Completion& done : own.endpoint.events.completions) {
    if (done.order.of_agent) {
      agents_[done.order.id].note_answer(now);
    }
  }
  Cycle next = never;
  for (AgentState& agent : std::span(agents_).subspan(own.first_agent, own.agents)) {
    next = std::min(next, agent.note_time(now));
    while (const std::optional<Order> order = agent.next_order(now)) {
      own.endpoint.order(*order);
    }
  }
  return next;
}

void EndpointGroup::count_overdue(Cycle now, std::span<std::uint64_t> counts) const {
  const auto count_of = [&](const Agent& agent) -> std::uint64_t& {
    return counts[static_cast<std::size_t>(&agent - setting_->traffic->agents.data())];
  };
  const auto limit_of = [&](const Agent& agent) {
    return now - std::min(now, agent.deadline_cycles);
  };
  for (const AgentState& own : agents_) {
    count_of(own.agent()) += own.due_before(limit_of(own.agent()));
  }
  for (const Node& node : nodes_) {
    node.endpoint.for_each_open([&](const Order& order) {
      if (order.of_agent) {
        const Agent& agent = agents_[order.id].agent();
        count_of(agent) += order.given < limit_of(agent) ? 1U : 0U;
      }
    });
  }
}

void EndpointGroup::count_generation(Reaction& reaction, Cycle cycle, unsigned flits,
                                     std::uint32_t node, unsigned traffic_class) {
  ++balance_;
  reaction.record(packets_, Generation{cycle, flits, false, group_->nodes[node], traffic_class});
}

// The reply counts from now too, or a target that cannot keep up would hide its own load.
void EndpointGroup::count_offer(Reaction& reaction, std::uint32_t node, unsigned traffic_class,
                                const Offers& offer, Cycle cycle) {
  const RequestReply messages =
      setting_->workload.of_class(traffic_class).request_reply.value_or(RequestReply());
  ++requesters_[node * classes_ + traffic_class].offered;
  count_generation(reaction, cycle, offer.flits(), node, traffic_class);
  count_generation(reaction, cycle,
                   messages.flits[offer.kind() == PacketKind::read_request ? 2 : 3], node,
                   traffic_class);
}

void EndpointGroup::order_oldest(Reaction& reaction, std::uint32_t node, unsigned traffic_class) {
  const Workload& workload = setting_->workload.of_class(traffic_class);
  Requester& own = requesters_[node * classes_ + traffic_class];
  const bool batch = workload.process == Process::batch;
  while (own.oldest.flits() == 0) {
    own.oldest.advance(workload);
  }
  if (batch) {
    count_offer(reaction, node, traffic_class, own.oldest, reaction.now());
  } else {
    own.queued.remove(reaction.now());
  }
  Order order = setting_->traffic->plan.request(traffic_class, own.oldest.kind());
  order.given = batch ? reaction.now() : own.oldest.cycle();
  order.peer = workload.destination(
      group_->nodes[node], static_cast<NodeId>(setting_->traffic->requests[0].targets.size()),
      own.random);
  nodes_[node].endpoint.order(order);
  --own.backlog;
  own.oldest.advance(workload);
}

// Each class has one order waiting at the endpoint, which chooses among them.
Cycle EndpointGroup::make_requests(Reaction& reaction, std::uint32_t node) {
  const Cycle now = reaction.now();
  Endpoint& endpoint = nodes_[node].endpoint;
  const std::span all(&requesters_[node * classes_], classes_);
  Cycle next_offer = never;
  for (unsigned index = 0; index < classes_; ++index) {
    Requester& own = all[index];
    for (; own.next_offer == now; own.next_offer = own.newest.cycle()) {
      if (own.newest.flits() > 0) {
        count_offer(reaction, node, index, own.newest, now);
        own.queued.add(now);
        ++own.backlog;
      }
      own.newest.advance(setting_->workload.of_class(index));
    }
    next_offer = std::min(next_offer, own.next_offer);
  }
  for (bool ordered = true; ordered;) {
    ordered = false;
    for (unsigned index = 0; index < classes_; ++index) {
      if (all[index].backlog > 0 && !endpoint.has_waiting_orders(index)) {
        order_oldest(reaction, node, index);
        ordered = true;
      }
    }
    endpoint.issue(now);
  }
  for (Requester& own : all) {
    own.peak_queued = std::max(own.peak_queued, own.queued.level());
  }
  return next_offer;
}

// A port that takes whole packets gets one at a time, from the lanes in turn.
void EndpointGroup::inject(Reaction& reaction, NodePort& port, std::uint32_t node) {
  const Cycle now = reaction.now();
  Node& own = nodes_[node];
  const unsigned lanes = own.endpoint.lanes();
  if (port.detailed) {
    auto first = static_cast<std::uint32_t>(node * link_lanes_);
    for (unsigned lane = 0; lane < lanes;
         first += static_cast<unsigned>(nodes_.size()) * link_lanes_) {
      for (std::uint32_t sender = first; sender < first + link_lanes_; ++sender, ++lane) {
        if (own.endpoint.has_packet(lane, now) && port.can_inject(sender, now)) {
          send(reaction, port, node, lane, sender);
        }
      }
    }
    return;
  }
  for (unsigned tried = 0; tried < lanes && port.can_inject(0, now); ++tried) {
    if (const unsigned lane = (own.next_lane + tried) % lanes; own.endpoint.has_packet(lane, now)) {
      send(reaction, port, node, lane, 0);
      own.endpoint.sent(lane);
      own.next_lane = lane + 1;
      return;
    }
  }
}

void EndpointGroup::send(Reaction& reaction, NodePort& port, std::uint32_t node, unsigned lane,
                         std::uint32_t sender) {
  const auto [packet, sending, receivers, counts] =
      nodes_[node].endpoint.next_packet(lane, reaction.now());
  port.inject(reaction, sender, packet, sending);
  for (std::size_t copy = 0; requesters_.empty() && counts && copy < receivers.size(); ++copy) {
    count_generation(reaction, packet.generated, packet.flits, node, class_of(packet, classes_));
  }
  for (std::size_t copy = 0; log_ && counts && copy < receivers.size(); ++copy) {
    reaction.record(*log_,
                    ListedPacket{reaction.now(), packet.source, receivers[copy], packet.flits});
  }
}

void EndpointGroup::report(Reaction& reaction, std::uint32_t node) {
  using enum EndpointNote::Kind;
  const Cycle now = reaction.now();
  const NodeId id = group_->nodes[node];
  const auto dispatcher = static_cast<Address>(setting_->routers.groups().size());
  Endpoint::Events& events = nodes_[node].endpoint.events;
  for (const auto& [target, its_manifest] : events.manifests) {
    if (const Routers::Place place = setting_->routers.places()[target];
        place.group == group_->index) {
      nodes_[place.index].endpoint.expect(its_manifest);
    } else {
      station_->send(reaction, place.group, {its_manifest, target, manifest});
    }
  }
  for (std::size_t index = 0; requesters_.empty() && index < events.begun_orders.size(); ++index) {
    station_->send(reaction, dispatcher, {{{.id = events.begun_orders[index]}}, id, begun});
  }
  for (const Order& transfer : events.arrivals) {
    station_->send(reaction, dispatcher, {{transfer}, id, arrived});
  }
  for (const Endpoint::Events::Completion& done : events.completions) {
    TransferStatistics::Sample sample{
        done.order.bytes * done.peers, done.begun - done.order.given,
        done.order.access != Access::send ? std::optional(now - done.begun) : std::nullopt, now};
    if (done.order.of_agent) {
      const Agent& agent = agents_[done.order.id].agent();
      sample.agent = static_cast<std::uint16_t>(&agent - setting_->traffic->agents.data() + 1);
      sample.is_late = now - done.order.given > agent.deadline_cycles;
    } else if (requesters_.empty()) {
      station_->send(reaction, dispatcher, {{{.id = done.order.id}}, id, completed});
    } else {
      ++requesters_[node * classes_ + done.order.traffic_class].answered;
    }
    reaction.record(transfers_, sample);
  }
  events.manifests.clear();
  events.begun_orders.clear();
  events.arrivals.clear();
  events.completions.clear();
}

}  // namespace flitloom::detail
