#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/traffic_node.hpp>
#include <utility>

namespace flitloom {

template <class Interface>
TrafficNodeState<Interface>::TrafficNodeState(Setup& setup, const typename Interface::Ports& ports,
                                              const TrafficSetting<Interface>& setting, NodeId id,
                                              const Terminal<ListedPacket>* dispatcher)
    : interface_(setup, ports, *setting.design, id),
      next_offer_(never),
      max_outstanding_(~0U),
      id_(id),
      nodes_(setting.design->topology->nodes()),
      rejects_(Interface::has_queue && !setting.workload.request_reply &&
               (!setting.workload.trace || setting.workload.trace->rejects)),
      traced_(dispatcher != nullptr),
      logs_(setting.log != nullptr),
      logs_deliveries_(setting.deliveries != nullptr),
      workload_(&setting.workload),
      statistics_(setup.recorder(*setting.statistics)),
      random_(setup.random("destinations")),
      newest_(setting.workload, setup.random()),
      oldest_(newest_) {
  if (const auto& messages = workload_->request_reply; messages && messages->max_outstanding > 0) {
    max_outstanding_ = messages->max_outstanding;
  }
  if (setting.log) {
    log_ = Log{setup.recorder(*setting.log), random_, setup.random("rejected")};
  }
  if (setting.deliveries) {
    deliveries_ = setup.recorder(*setting.deliveries);
  }
  if (dispatcher != nullptr) {
    Listed& listed = listed_.emplace(Listed{{setup, *dispatcher}});
    for (auto [packet, end] = setting.first_packets.equal_range(id); packet != end; ++packet) {
      listed.due.push_back(packet->second);
    }
  } else if (workload_->process == Process::batch) {
    backlog_ = workload_->batch_packets;
  } else {
    next_offer_ = newest_.cycle();
  }
}

template <class Interface>
Tick TrafficNodeState<Interface>::react(Reaction& reaction) {
  const Cycle now = reaction.now();
  interface_.receive(reaction, [&](const Packet& packet, Cycle zero_load_cycles) {
    reaction.record(statistics_, Delivery{packet, now, zero_load_cycles});
    if (logs_deliveries_) [[unlikely]] {
      reaction.record(*deliveries_, Delivery{packet, now, zero_load_cycles});
    }
    if (packet.kind() != PacketKind::data) [[unlikely]] {
      consume(reaction, packet);
    }
    if (traced_ && workload_->trace->has_dependencies) [[unlikely]] {
      listed_->dispatcher.send(reaction, nodes_, {packet.sequence, packet.source});
    }
  });
  if (traced_) [[unlikely]] {
    take_listed(reaction);
  } else if (backlog_ > 0 || has_replies()) {
    send_queued(reaction);
  }
  while (next_offer_ == now) {
    generate(reaction);
  }
  interface_.transmit(reaction);
  if (answered_ > 0) [[unlikely]] {
    batch_cycle_ = may_request() ? batch_cycle_ : now + 1;
    outstanding_ -= std::exchange(answered_, 0);
  }
  return has_backlog() || has_replies() ? now + 1
                                        : std::min(next_offer_, interface_.next_wake(now));
}

template <class Interface>
[[gnu::noinline]] void TrafficNodeState<Interface>::consume(Reaction& reaction,
                                                            const Packet& packet) {
  const auto& messages = workload_->request_reply;
  if (!messages || packet.kind() >= PacketKind::read_reply) {
    ++answered_;
    return;
  }
  const PacketKind kind =
      packet.kind() == PacketKind::read_request ? PacketKind::read_reply : PacketKind::write_reply;
  replies_.push_back({reaction.now(), packet.source, kind});
  count_queued(reaction.now());
  reaction.record(statistics_, Generation{reaction.now(), messages->flits_of(kind), false, id_});
}

template <class Interface>
inline auto TrafficNodeState<Interface>::admit(Reaction& reaction, std::uint16_t flits) -> Fate {
  const Cycle now = reaction.now();
  const bool free = backlog_ == 0 && may_request() && interface_.can_inject(now);
  reaction.record(statistics_, Generation{now, flits, !free && rejects_, id_});
  if (free || rejects_) {
    return free ? Fate::sent : Fate::rejected;
  }
  count_queued(now);
  ++backlog_;
  return Fate::queued;
}

// A recorded batch goes through the queue, a packet a cycle, as it did when it was recorded.
template <class Interface>
[[gnu::noinline]] void TrafficNodeState<Interface>::take_listed(Reaction& reaction) {
  Listed& listed = *listed_;
  listed.dispatcher.for_each_received(reaction, [&](Address /*from*/, const ListedPacket& packet) {
    listed.due.push_back(packet);
  });
  for (std::size_t index = 0; log_ && index < listed.due.size(); ++index) {
    reaction.record(log_->packets, listed.due[index]);
  }
  if (workload_->process == Process::batch) {
    listed.queue.insert(listed.queue.end(), listed.due.begin(), listed.due.end());
    backlog_ += listed.due.size();
    listed.due.clear();
  }
  if (backlog_ > 0 || has_replies()) {
    send_queued(reaction);
  }
  for (const ListedPacket& packet : listed.due) {
    if (const Fate fate = admit(reaction, packet.flits); fate == Fate::sent) {
      send(reaction, packet);
    } else if (fate == Fate::queued) {
      listed.queue.push_back(packet);
    }
  }
  listed.due.clear();
}

template <class Interface>
[[gnu::noinline]] void TrafficNodeState<Interface>::send_listed(Reaction& reaction) {
  Listed& listed = *listed_;
  const ListedPacket packet = listed.queue[listed.first++];
  if (2 * listed.first >= listed.queue.size()) {
    listed.queue.erase(
        listed.queue.begin(),
        listed.queue.begin() + static_cast<std::ptrdiff_t>(std::exchange(listed.first, 0)));
  }
  if (workload_->process == Process::batch) {
    reaction.record(statistics_, Generation{packet.cycle, packet.flits, false, id_});
  } else {
    queued_.remove(reaction.now());
  }
  --backlog_;
  send(reaction, packet);
}

template <class Interface>
void TrafficNodeState<Interface>::generate(Reaction& reaction) {
  const Cycle now = reaction.now();
  if (newest_.flits() > 0) {
    const Fate fate = admit(reaction, newest_.flits());
    if (fate == Fate::sent) {
      send(reaction, drawn(newest_, now, random_));
    } else if (fate == Fate::queued && backlog_ == 1) {
      oldest_ = newest_;
    }
    if (logs_) [[unlikely]] {
      reaction.record(
          log_->packets,
          drawn(newest_, now, fate == Fate::rejected ? log_->of_rejected : log_->destinations));
    }
  }
  newest_.advance(*workload_);
  next_offer_ = newest_.cycle();
}

template <class Interface>
void TrafficNodeState<Interface>::send_queued(Reaction& reaction) {
  const Cycle now = reaction.now();
  if (!interface_.can_inject(now)) {
    return;
  }
  const bool batch = workload_->process == Process::batch;
  if (const auto& messages = workload_->request_reply;
      messages && has_replies() && replies_[first_reply_].generated < now) {
    const Reply reply = replies_[first_reply_++];
    if (2 * first_reply_ >= replies_.size()) {
      replies_.erase(replies_.begin(), replies_.begin() + static_cast<std::ptrdiff_t>(
                                                              std::exchange(first_reply_, 0)));
    }
    Packet packet{reply.generated, id_, reply.destination, sequence_++};
    packet.flits = messages->flits_of(reply.kind);
    packet.set_kind(reply.kind);
    interface_.inject(reaction, packet);
    queued_.remove(now);
    backlog_ -= batch && !traced_ && backlog_ > 0 ? 1 : 0;
  } else if (has_backlog() && traced_) {
    send_listed(reaction);
  } else if (has_backlog()) {
    if (batch) {
      reaction.record(statistics_, Generation{batch_cycle_, oldest_.flits(), false, id_});
    } else {
      queued_.remove(now);
    }
    const ListedPacket offer = drawn(oldest_, batch ? batch_cycle_++ : oldest_.cycle(), random_);
    send(reaction, offer);
    if (batch && log_) {
      reaction.record(log_->packets, offer);
    }
    if (--backlog_ > 0) {
      do {
        oldest_.advance(*workload_);
      } while (oldest_.flits() == 0);
    }
  }
}

template <class Interface>
ListedPacket TrafficNodeState<Interface>::drawn(const Offers& offer, Cycle generated,
                                                RandomStream& random) const {
  return {generated, id_, workload_->destination(id_, nodes_, random), offer.flits(), offer.kind()};
}

template <class Interface>
void TrafficNodeState<Interface>::send(Reaction& reaction, const ListedPacket& offer) {
  outstanding_ += offer.kind != PacketKind::data ? 1U : 0U;
  Packet packet{offer.cycle, id_, offer.destination, sequence_++};
  packet.flits = offer.flits;
  packet.set_kind(offer.kind);
  interface_.inject(reaction, packet);
}

template <class Interface>
TrafficNode<Interface>::TrafficNode(const sc_core::sc_module_name& name,
                                    std::shared_ptr<const TrafficSetting<Interface>> setting,
                                    NodeId id)
    : Component<TrafficNodeState<Interface>>(name), setting_(std::move(setting)), id_(id) {
  if (setting_->workload.trace) {
    dispatcher = std::make_unique<Terminal<ListedPacket>>("dispatcher");
  }
}

template <class Interface>
TrafficNodeState<Interface> TrafficNode<Interface>::initial_state(Setup& setup) const {
  if (!setting_->design || !setting_->statistics) {
    throw ModelError("a traffic node needs the network's design and a tally");
  }
  setting_->workload.check();
  return {setup, network, *setting_, id_, dispatcher.get()};
}

template class TrafficNode<MessageInterface>;
template class TrafficNode<VcInterface>;

}  // namespace flitloom
