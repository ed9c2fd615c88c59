#include <flitloom/testbench/tasks/detail/endpoint_node.hpp>

namespace flitloom::detail {

EndpointAgent::EndpointAgent(Setup& setup, const EndpointSetting& setting,
                             const Terminal<EndpointNote>& notes, NodeId id)
    : endpoint(setting.traffic->plan, id),
      setting_(&setting),
      id_(id),
      station_(setup, notes),
      packets_(setup.recorder(*setting.packets)),
      transfers_(setup.recorder(setting.transfers)),
      random_(setup.random("destinations")),
      newest_(setting.workload, setup.random()),
      oldest_(newest_) {
  if (setting.deliveries) {
    deliveries_ = setup.recorder(*setting.deliveries);
  }
  if (setting.traffic->tasks || !setting.traffic->initiators[id]) {
    return;
  }
  if (setting.workload.process == Process::batch) {
    backlog_ = setting.workload.batch_packets;
  } else {
    next_offer_ = newest_.cycle();
  }
}

void EndpointAgent::take_notes(Reaction& reaction) {
  station_.for_each_received(reaction, [&](Address /*from*/, const EndpointNote& note) {
    note.kind == EndpointNote::Kind::order ? endpoint.order(note.manifest.order)
                                           : endpoint.expect(note.manifest);
  });
}

void EndpointAgent::count_generation(Reaction& reaction, Cycle cycle, const Packet& packet) {
  ++balance_;
  reaction.record(packets_, Generation{cycle, packet.flits, false, id_,
                                       packet.sequence % endpoint.plan().classes});
}

// The reply counts from now too, or a target that cannot keep up would hide its own load.
void EndpointAgent::count_offer(Reaction& reaction, const Offers& offer, Cycle cycle) {
  ++offered_;
  count_generation(reaction, cycle, {.flits = offer.flits()});
  const RequestReply messages = setting_->workload.request_reply.value_or(RequestReply());
  count_generation(reaction, cycle,
                   {.flits = messages.flits[offer.kind() == PacketKind::read_request ? 2 : 3]});
}

void EndpointAgent::order_oldest(Reaction& reaction) {
  const Workload& workload = setting_->workload;
  const EndpointTraffic& traffic = *setting_->traffic;
  const bool batch = workload.process == Process::batch;
  while (oldest_.flits() == 0) {
    oldest_.advance(workload);
  }
  if (batch) {
    count_offer(reaction, oldest_, reaction.now());
  } else {
    queued_.remove(reaction.now());
  }
  const bool reads = oldest_.kind() == PacketKind::read_request;
  endpoint.order({.bytes = traffic.request_bytes,
                  .given = batch ? reaction.now() : oldest_.cycle(),
                  .peer = workload.destination(id_, setting_->nodes, random_),
                  .access = reads ? Access::read : Access::write,
                  .subnetwork = traffic.message_subnetworks[reads ? 0 : 1],
                  .reply_subnetwork = traffic.message_subnetworks[reads ? 2 : 3]});
  --backlog_;
  oldest_.advance(workload);
}

void EndpointAgent::issue(Reaction& reaction) {
  const Cycle now = reaction.now();
  for (; next_offer_ == now; next_offer_ = newest_.cycle()) {
    if (newest_.flits() > 0) {
      count_offer(reaction, newest_, now);
      queued_.add(now);
      ++backlog_;
    }
    newest_.advance(setting_->workload);
  }
  endpoint.issue(now);
  while (backlog_ > 0 && !endpoint.has_waiting_orders()) {
    order_oldest(reaction);
    endpoint.issue(now);
  }
  peak_queued_ = std::max(peak_queued_, queued_.level());
}

void EndpointAgent::record_packets(Reaction& reaction) {
  for (const auto& [packet, copies] : endpoint.events.departures) {
    for (std::size_t copy = 0; setting_->traffic->tasks && copy < copies; ++copy) {
      count_generation(reaction, packet.generated, packet);
    }
  }
  for (const auto& [packet, zero_load_cycles] : arrivals_) {
    Delivery delivery{packet, reaction.now(), zero_load_cycles};
    delivery.packet.destination = id_;
    delivery.packet.set_kind(plain_kind(packet));
    --balance_;
    reaction.record(packets_, delivery);
    if (deliveries_) {
      reaction.record(*deliveries_, delivery);
    }
  }
  endpoint.events.departures.clear();
  arrivals_.clear();
}

Tick EndpointAgent::report(Reaction& reaction, Cycle port_wake) {
  using enum EndpointNote::Kind;
  const Cycle now = reaction.now();
  const bool has_dispatcher = setting_->traffic->tasks != nullptr;
  Endpoint::Events& events = endpoint.events;
  record_packets(reaction);
  for (const auto& [target, its_manifest] : events.manifests) {
    station_.send(reaction, target, {its_manifest, manifest});
  }
  for (std::size_t index = 0; has_dispatcher && index < events.begun_orders.size(); ++index) {
    station_.send(reaction, setting_->nodes,
                  {{{.id = events.begun_orders[index]}, now, id_, 0}, begun});
  }
  for (const Endpoint::Events::Completion& done : events.completions) {
    reaction.record(
        transfers_,
        TransferStatistics::Sample{
            done.order.bytes * done.peers, done.begun - done.order.given,
            done.order.access != Access::send ? std::optional(now - done.begun) : std::nullopt});
    if (has_dispatcher) {
      station_.send(reaction, setting_->nodes, {{done.order, done.begun, id_, 0}, completed});
    } else {
      ++answered_;
    }
  }
  events.manifests.clear();
  events.begun_orders.clear();
  events.completions.clear();
  const Cycle wake = std::min(port_wake, endpoint.next_wake(now));
  sleeps_ = wake == never;
  return std::min(wake, next_offer_);
}

}  // namespace flitloom::detail
