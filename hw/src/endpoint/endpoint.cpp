#include <flitloom/hw/detail/stray.hpp>
#include <flitloom/hw/endpoint/detail/endpoint.hpp>
#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/hw/virtual_channel/detail/priority.hpp>

namespace flitloom::detail {
namespace {

/// One transfer of a lane is being sent while the next is prepared.
constexpr std::size_t prepared_transfers = 2;
/// So many strands take turns at most. Any further one begins when one of those ends.
constexpr std::size_t most_strands = 64;

bool has_tree(Access access) { return access == Access::multicast || access == Access::reduce; }

bool is_answer(const Packet& packet) { return plain_kind(packet) >= PacketKind::read_reply; }

bool is_reserved(const Packet& packet) {
  return is_on_tree(packet) && tree_role(packet) == TreeRole::reserved;
}

void put_on_tree(Packet& packet, TreeRole role, std::uint32_t vertex) {
  packet.kind_bits = tree_kind_bits;
  packet.set_phase(static_cast<unsigned>(role));
  packet.destination = vertex;
}

}  // namespace

PacketKind plain_kind(const Packet& packet) {
  return !is_on_tree(packet)                       ? packet.kind()
         : tree_role(packet) == TreeRole::combined ? PacketKind::read_reply
                                                   : PacketKind::write_request;
}

Endpoint::Endpoint(const EndpointPlan& plan, NodeId id)
    : plan_(&plan),
      design_(&plan.design(id)),
      id_(id),
      lanes_(plan.flit_bytes.size() * plan.classes * lanes_of_a_class),
      further_(design_->own_interfaces ? plan.flit_bytes.size() - 1 : 0),
      next_address_(static_cast<std::uint32_t>(mix(id)) & ~0xfffU),
      start_debts_(plan.shares ? plan.classes : 0),
      queue_debts_(start_debts_),
      regulators_(plan.regulators.size()) {}

void Endpoint::note_bus_use(const Controller::Use& use) {
  use_.of[EndpointUse::bus_read_cycles] = static_cast<std::uint64_t>(use.read_cycles);
  use_.of[EndpointUse::bus_write_cycles] = static_cast<std::uint64_t>(use.write_cycles);
  use_.of[EndpointUse::turn_cycles] = static_cast<std::uint64_t>(use.turn_cycles);
  use_.of[EndpointUse::miss_cycles] = static_cast<std::uint64_t>(use.miss_cycles);
  use_.of[EndpointUse::turns] = use.turns;
  use_.of[EndpointUse::row_hits] = use.row_hits;
  use_.of[EndpointUse::row_misses] = use.row_misses;
}

std::uint32_t Endpoint::data_flits(const Order& order) const {
  const std::uint64_t flits =
      divide_up(order.bytes, plan_->flit_bytes[plan_->data_subnetwork(order)]);
  return static_cast<std::uint32_t>(std::max<std::uint64_t>(flits, 1));
}

[[gnu::always_inline]] inline std::uint32_t Endpoint::flits(const Order& order, bool asks) const {
  if (asks == fetches(order.access)) {
    return std::max(plan_->header_flits, 1U);
  }
  const std::uint32_t data = data_flits(order);
  const std::size_t packets = divide_up(data, plan_->payload_flits(order));
  return data + static_cast<std::uint32_t>(packets) * plan_->header_flits;
}

[[gnu::always_inline]] inline void Endpoint::enqueue(LaneState& lane, const Stream& stream,
                                                     bool asks) {
  lane.ready = lane.streams.messages == 0 ? stream.ready : lane.ready;
  const std::uint32_t all = flits(stream.manifest.order, asks);
  streams_.enqueue(lane.streams, all) = stream;
  lane.queued_flits += all;
  task_busy_until_ = std::max(task_busy_until_, stream.manifest.order.of_agent ? 0 : stream.ready);
}

std::uint64_t Endpoint::sent_flits(unsigned subnetwork) const {
  const unsigned each = plan_->classes * lanes_of_a_class;
  std::uint64_t flits = 0;
  for (const LaneState& lane : std::span(lanes_).subspan(std::size_t{subnetwork} * each, each)) {
    flits += lane.queued_flits - lane.streams.flits;
  }
  return flits;
}

Throttle::Cost Endpoint::flit_cost(double bytes_per_cycle, const Order& order) const {
  if (bytes_per_cycle == 0) {
    return 0;
  }
  const double bytes = static_cast<double>(order.bytes) / data_flits(order);
  return Throttle::cost_of(bytes / bytes_per_cycle);
}

inline void Endpoint::await_turn(const Waiting& waiting) {
  std::vector<Waiting>& orders = lane_of(waiting.order.subnetwork, waiting.order, requests).orders;
  orders.push_back(waiting);
  std::push_heap(orders.begin(), orders.end());
  ++waiting_orders_;
  ++interface_of(waiting.order).open;
  ++class_orders_[waiting.order.traffic_class];
}

void Endpoint::order(const Order& order) { await_turn({order, given_orders_++}); }

void Endpoint::expect(const Manifest& manifest) {
  const std::uint32_t all = flits(manifest.order, true);
  expected_.expect(manifest.initiator, manifest.sequence, {manifest, all}, all);
}

inline Cycle Endpoint::start_cycle(const LaneState& lane) const {
  const Order& order = lane.orders.front().order;
  const Cycle free = interface_of(order).issuer_free;
  if (plan_->regulators.empty()) [[likely]] {
    return free;
  }
  return std::max(free, plan_->regulators[order.traffic_class].open_cycle(
                            regulators_[order.traffic_class],
                            std::min(order.bytes, plan_->transfer_bytes(id_, order))));
}

inline bool Endpoint::may_take_up(const LaneState& lane) const {
  const Order& order = lane.orders.front().order;
  if (lane.streams.messages >= (order.strands > 1 ? most_strands : prepared_transfers)) {
    return false;
  }
  return order.access == Access::send ||
         ((design_->outstanding == 0 || interface_of(order).outstanding < design_->outstanding) &&
          (order.access != Access::reduce || reductions_ < EndpointPlan::reduction_window));
}

bool Endpoint::goes_before(const Waiting& one, const Waiting& other) const {
  if (plan_->shares) {
    const auto late = [&](const Waiting& waiting) {
      return plan_->shares->lateness(start_debts_.data(), waiting.order.traffic_class);
    };
    if (late(one) != late(other)) {
      return late(one) < late(other);
    }
  }
  return other < one;
}

void Endpoint::issue(Cycle now) {
  while (waiting_orders_ > 0 && (interface_.issuer_free <= now || !further_.empty())) {
    LaneState* next = nullptr;
    for (std::size_t index = requests; index < lanes_.size(); index += lanes_of_a_class) {
      if (LaneState& lane = lanes_[index];
          !lane.orders.empty() && may_take_up(lane) && start_cycle(lane) <= now &&
          (next == nullptr || goes_before(lane.orders.front(), next->orders.front()))) {
        next = &lane;
      }
    }
    if (next == nullptr) {
      return;
    }
    take_up(*next, now);
  }
}

void Endpoint::take_up(LaneState& lane, Cycle now) {
  Waiting& waiting = lane.orders.front();
  Order order = waiting.order;
  order.bytes = std::min(order.bytes, plan_->transfer_bytes(id_, order));
  Interface& interface = interface_of(order);
  if (!order.of_agent) {
    order.address =
        std::exchange(next_address_, next_address_ + static_cast<std::uint32_t>(order.bytes));
  }
  plan_->charge(start_debts_.data(), order);
  if (!plan_->regulators.empty()) [[unlikely]] {
    Throttle& state = regulators_[order.traffic_class];
    const Cycle before = std::max(state.free_cycle(), now);
    plan_->regulators[order.traffic_class].spend(state, now, order.bytes);
    use_.of[EndpointUse::regulated_cycles] += std::max(state.free_cycle(), before) - before;
    task_busy_until_ = std::max(task_busy_until_, order.of_agent ? 0 : state.free_cycle());
  }
  if (!std::exchange(waiting.begun, true) && !order.of_agent) {
    events.begun_orders.push_back(order.id);
  }
  // A strand has one transfer at a time, so that it gets no more turns than the others.
  waiting.order.bytes -= order.bytes;
  const std::uint64_t later_bytes = order.strands > 1 ? std::exchange(waiting.order.bytes, 0) : 0;
  if (waiting.order.bytes == 0) {
    std::pop_heap(lane.orders.begin(), lane.orders.end());
    lane.orders.pop_back();
    --waiting_orders_;
    --interface.open;
    --class_orders_[order.traffic_class];
  }

  const bool tree = has_tree(order.access);
  const std::pair peer(tree, order.peer);
  const bool starts_up = std::exchange(interface.idle, false);
  const bool is_new_peer = std::exchange(interface.last_peer, peer) != peer;
  interface.issuer_free = now + design_->cycles_to_start(order.access) +
                          (starts_up ? design_->startup_cycles : 0) +
                          (is_new_peer ? design_->peer_cycles : 0);
  ++use_.of[EndpointUse::transfers];
  use_.of[EndpointUse::reads] += fetches(order.access) ? 1U : 0U;
  use_.of[EndpointUse::startups] += starts_up ? 1U : 0U;
  use_.of[EndpointUse::new_peers] += is_new_peer ? 1U : 0U;
  use_.of[fetches(order.access) ? EndpointUse::fetched_bytes : EndpointUse::sent_bytes] +=
      order.bytes;
  const Manifest manifest{order, now, id_,
                          sequence_in_class(transfers_++, order.traffic_class, plan_->classes)};
  const std::span<const NodeId> peers =
      tree ? std::span<const NodeId>(plan_->groups[order.peer].peers) : std::span(&order.peer, 1);
  for (const NodeId target : peers.first(plan_->requests.empty() ? peers.size() : 0)) {
    events.manifests.emplace_back(target, manifest);
  }
  // A throttle charges a flit once it has passed, so the time to gather the first is added here.
  const Throttle::Cost cost = flit_cost(design_->bytes_per_cycle, order);
  const Cycle ready =
      interface.issuer_free + (fetches(order.access) ? 0 : Throttle::further_cycles(cost));
  enqueue(
      lane,
      {manifest, ready, cost, tree ? plan_->groups[order.peer].first_vertex : 0, 0, later_bytes},
      true);
  ++interface.open;
  reductions_ += order.access == Access::reduce ? 1 : 0;
  if (order.access != Access::send) {
    ++interface.outstanding;
    const std::size_t answers = fetches(order.access) ? 1 : peers.size();
    outstanding_.expect(id_, manifest.sequence, manifest, answers * flits(order, false));
  }
}

auto Endpoint::next_packet(unsigned lane, Cycle now) -> Outgoing {
  Outbox& outbox = lanes_[lane].streams;
  while (streams_[outbox.first].body.ready > now) {
    streams_.push(outbox, streams_.pop(outbox));
  }
  Stream& stream = streams_[outbox.first].body;
  const Order& order = stream.manifest.order;
  const bool asks = lane % lanes_of_a_class == requests;
  const bool fetch = fetches(order.access);
  const PacketKind kind = order.access == Access::send ? PacketKind::data
                          : asks ? (fetch ? PacketKind::read_request : PacketKind::write_request)
                                 : (fetch ? PacketKind::read_reply : PacketKind::write_reply);
  Packet packet{asks && !plan_->requests.empty() ? order.given : now, id_,
                asks ? order.peer : stream.manifest.initiator, stream.manifest.sequence};
  packet.flits = streams_.cut(outbox, plan_->header_flits + plan_->payload_flits(order));
  packet.set_kind(kind);
  const bool reserves = asks && order.access == Access::multicast && plan_->reserves;
  std::span<const NodeId> receivers(asks ? &order.peer : &stream.manifest.initiator, 1);
  bool counts = true;
  if (asks && has_tree(order.access)) {
    put_on_tree(packet, reserves ? TreeRole::reserved : TreeRole::copied, stream.tree_vertex);
    receivers = plan_->groups[order.peer].peers;
  } else if (order.access == Access::reduce) {
    put_on_tree(packet, TreeRole::combined, stream.tree_vertex);
    packet.set_via(stream.packets);
    counts = plan_->groups[order.peer].peers.front() == id_;
  }
  ++stream.packets;
  use_.of[EndpointUse::task_packets] += order.of_agent ? 0U : 1U;
  return {packet,
          {kind,
           reserves,
           asks ? Sending::Pace::initiator : Sending::Pace::target,
           static_cast<std::uint16_t>(asks == fetch ? 0 : packet.flits - plan_->header_flits),
           {order.strand, order.strands},
           stream.flit_cost},
          receivers,
          counts};
}

void Endpoint::end_strand_transfer(LaneState& lane, const Stream& stream) {
  for (PoolId other = lane.streams.first; other != 0; other = streams_[other].next) {
    lane.ready = std::min(lane.ready, streams_[other].body.ready);
  }
  if (stream.later_bytes > 0) {
    Order rest = stream.manifest.order;
    rest.bytes = stream.later_bytes;
    await_turn({.order = rest, .number = 0, .begun = true});
  }
}

void Endpoint::sent(unsigned lane) {
  LaneState& own = lanes_[lane];
  const auto& first = streams_[own.streams.first];
  const bool is_strand = first.body.manifest.order.strands > 1;
  if (first.uncut_flits > 0) {
    if (is_strand) {
      streams_.push(own.streams, streams_.pop(own.streams));
    }
    return;
  }
  const PoolId ended = streams_.dequeue(own.streams);
  own.ready = own.streams.messages > 0 ? streams_[own.streams.first].body.ready : never;
  if (is_strand) {
    end_strand_transfer(own, first.body);
  }
  use_.of[EndpointUse::read_bytes] +=
      lane % lanes_of_a_class == read_data ? first.body.manifest.order.bytes : 0;
  Interface& interface = interface_of(first.body.manifest.order);
  streams_.release(ended);
  if (lane % lanes_of_a_class == requests) {
    --interface.open;
  } else if (design_->queue > 0) {
    --interface.unanswered;
  }
  interface.idle = interface.open == 0 && interface.outstanding == 0;
}

inline const Order& Endpoint::order_of(const Packet& packet) const {
  return plan_->requests.empty() ? expected_.of(packet).manifest.order
                                 : plan_->request(class_of(packet, plan_->classes), packet.kind());
}

// A request is held back only before its head, so none that has begun waits for a place.
bool Endpoint::admits(const Packet& packet) const {
  return design_->queue == 0 || is_answer(packet) || packet.kind_bits == 0 ||
         (further_.empty() ? interface_ : interface_of(order_of(packet))).unanswered <
             design_->queue;
}

std::uint32_t Endpoint::lateness(const Packet& packet) const {
  return plan_->shares->lateness(queue_debts_.data(), class_of(packet, plan_->classes));
}

// A request takes its place with the head of its last packet. Nothing can stop it then, so no place
// is held by one that waits for another. A packet on a reserved tree can still be stopped by
// another of its peers, so it takes its place only when it is whole.
void Endpoint::begin_to_take(const Packet& packet) {
  if (design_->queue > 0 && !is_answer(packet) && packet.kind_bits != 0 && !is_reserved(packet) &&
      (!plan_->requests.empty() || (expected_.of(packet).unbegun_flits -= packet.flits) == 0)) {
    ++(further_.empty() ? interface_ : interface_of(order_of(packet))).unanswered;
    if (plan_->shares) [[unlikely]] {
      plan_->charge(queue_debts_.data(), order_of(packet));
    }
  }
}

IntakeCost Endpoint::cost_to_take(const Packet& packet) const {
  if (design_->bytes_per_cycle == 0) {
    return {};
  }
  if (is_answer(packet)) {
    return design_->limits_reads && plain_kind(packet) == PacketKind::read_reply
               ? IntakeCost{flit_cost(design_->bytes_per_cycle,
                                      outstanding_.of(id_, packet.sequence).order),
                            Sending::Pace::initiator}
               : IntakeCost();
  }
  const Order& order = order_of(packet);
  const bool is_paced =
      design_->has_controller ? order.access == Access::send : !fetches(order.access);
  return {is_paced ? flit_cost(design_->bytes_per_cycle, order) : 0};
}

bool Endpoint::arrive(const Packet& packet, Cycle now) {
  if (packet.destination != id_ && !is_on_tree(packet)) {
    refuse_stray(packet, id_);
  }
  return is_answer(packet) ? take_answer(packet, now) : take_request(packet, now);
}

bool Endpoint::take_request(const Packet& packet, Cycle now) {
  Manifest manifest;
  if (!plan_->requests.empty()) {
    manifest = {order_of(packet), 0, packet.source, packet.sequence};
    if (design_->banks > 0) {  // Synthetic requests go to random places.
      const std::uint64_t place = mix(std::uint64_t{packet.source} << 32U | packet.sequence);
      manifest.order.address = static_cast<std::uint32_t>(
          place % divide_up(std::uint64_t{1} << 31U, manifest.order.bytes) * manifest.order.bytes);
    }
  } else if (const std::optional<Request> whole = expected_.join(packet.source, packet)) {
    manifest = whole->manifest;
  } else {
    return false;
  }
  const Order& order = manifest.order;
  const bool fetch = fetches(order.access);
  use_.of[fetch ? EndpointUse::asked_bytes : EndpointUse::taken_bytes] += order.bytes;
  if (order.access == Access::send) {
    events.completions.push_back({order, manifest.begun, 1});
    use_.of[EndpointUse::send_cycles] += now - manifest.begun;
    return true;
  }
  if (plan_->tells_arrivals && order.access == Access::multicast) {
    events.arrivals.push_back(order);
  }
  ++use_.of[EndpointUse::answers];
  interface_of(order).unanswered += design_->queue > 0 && is_reserved(packet) ? 1U : 0U;
  if (design_->has_controller) {
    const PoolId id = streams_.take();
    streams_[id].body = {manifest, never, 0, packet.destination};
    events.accesses.emplace_back(order).id = id;
    return true;
  }
  const Throttle::Cost cost = flit_cost(design_->read_bytes_per_cycle, order);
  const Cycle last_flit =
      Throttle::further_cycles(fetch ? cost : flit_cost(design_->bytes_per_cycle, order));
  enqueue(lane_of(order.reply_subnetwork, order, fetch ? read_data : acknowledgements),
          {manifest, now + design_->service_cycles + last_flit, cost, packet.destination}, false);
  return true;
}

// Read data leaves as it comes off the bus, but at the pace of a link, and so that its last flit is
// not early.
void Endpoint::answer(const Order& access, Cycle start, Cycle end, Cycle now) {
  Stream stream = streams_[access.id].body;
  streams_.release(access.id);
  const bool fetch = fetches(access.access);
  const Cycle lead = fetch ? std::min<Cycle>(end - start, flits(access, false)) : 0;
  stream.ready = std::max(now, end - lead + design_->service_cycles);
  enqueue(lane_of(access.reply_subnetwork, access, fetch ? read_data : acknowledgements), stream,
          false);
}

bool Endpoint::take_answer(const Packet& packet, Cycle now) {
  const std::optional<Manifest> whole = outstanding_.join(id_, packet);
  if (!whole) {
    return false;
  }
  const Order& order = whole->order;
  const std::size_t peers =
      order.access == Access::multicast ? plan_->groups[order.peer].peers.size() : 1;
  events.completions.push_back({order, whole->begun, static_cast<std::uint32_t>(peers)});
  use_.of[EndpointUse::round_trip_cycles] += now - whole->begun;
  reductions_ -= order.access == Access::reduce ? 1 : 0;
  Interface& interface = interface_of(order);
  interface.idle = --interface.outstanding == 0 && interface.open == 0;
  return true;
}

Cycle Endpoint::next_wake(Cycle now) const {
  Cycle wake = never;
  for (std::size_t index = requests; waiting_orders_ > 0 && index < lanes_.size();
       index += lanes_of_a_class) {
    if (const Cycle start = lanes_[index].orders.empty() ? 0 : start_cycle(lanes_[index]);
        start > now) {
      wake = std::min(wake, start);
    }
  }
  for (const LaneState& lane : std::span(lanes_).first(streams_.size() > 0 ? lanes_.size() : 0)) {
    wake = lane.ready > now ? std::min(wake, lane.ready) : wake;
  }
  return wake;
}

}  // namespace flitloom::detail
