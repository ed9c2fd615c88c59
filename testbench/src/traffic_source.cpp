#include <algorithm>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

/// Takes the front of a queue that is a vector, and moves the rest up now and then.
template <class T>
T take_first(std::vector<T>& queue, std::size_t& first) {
  const T taken = queue[first++];
  if (2 * first >= queue.size()) {
    queue.erase(queue.begin(),
                queue.begin() + static_cast<std::ptrdiff_t>(std::exchange(first, 0)));
  }
  return taken;
}

}  // namespace

TrafficSource::TrafficSource(Setup& setup, std::string_view name, const Workload& workload,
                             const Tally<PacketStatistics>& statistics, const Tally<PacketLog>* log,
                             const Tally<DeliveryLog>* deliveries, NodeId id, NodeId nodes,
                             bool traced, bool interface_has_queue)
    : next_offer_(never),
      max_outstanding_(~0U),
      id_(id),
      nodes_(nodes),
      rejects_(interface_has_queue && !workload.request_reply &&
               (!workload.trace || workload.trace->rejects)),
      traced_(traced),
      logs_(log != nullptr),
      logs_deliveries_(deliveries != nullptr),
      delivers_early_(workload.delivers_early),
      loses_packets_(workload.loses_packets),
      workload_(&workload),
      statistics_(setup.recorder(statistics)),
      random_(setup.random_of(name, "destinations")),
      newest_(workload, setup.random_of(name)),
      oldest_(newest_) {
  if (const auto& messages = workload.request_reply; messages && messages->max_outstanding > 0) {
    max_outstanding_ = messages->max_outstanding;
  }
  if (log != nullptr) {
    log_ = Log{setup.recorder(*log), random_, setup.random_of(name, "rejected")};
  }
  if (deliveries != nullptr) {
    deliveries_ = setup.recorder(*deliveries);
  }
  if (traced_) {
    listed_ = Listed{};
    if (workload.trace && workload.trace->burst) {
      expect_burst(*workload.trace->burst);
    }
  } else if (workload.process == Process::batch) {
    backlog_ = workload.batch_packets;
  } else {
    next_offer_ = newest_.cycle();
  }
}

// Only packets that simply queue can be counted all at once.
void TrafficSource::expect_burst(const Burst& burst) {
  if (logs_ || rejects_ || workload_->process == Process::batch) {
    for (std::uint64_t index = 0; index < burst.packets; ++index) {
      list(burst.packet(id_, index));
    }
  } else {
    listed_->burst = &burst;
    listed_->starts_burst = true;
  }
}

bool TrafficSource::start_burst(Reaction& reaction, bool can_inject, Packet& packet) {
  Listed& listed = *listed_;
  const Burst& burst = *listed.burst;
  if (can_inject && listed.burst_packets < burst.packets) {
    number(burst.packet(id_, listed.burst_packets++), packet);
    return true;
  }
  listed.starts_burst = false;
  reaction.record(statistics_, BurstGeneration{burst.packets, burst.flits, id_});
  backlog_ = peak_queued_ = burst.packets - listed.burst_packets;
  queued_.add(reaction.now(), backlog_);
  return false;
}

void TrafficSource::consume(Reaction& reaction, const Packet& packet) {
  const auto& messages = workload_->request_reply;
  if (!messages || packet.kind() >= PacketKind::read_reply) {
    // A list may hold requests that nothing answers, and replies that nothing asked for.
    answered_ += messages && answered_ < outstanding_ ? 1U : 0U;
    return;
  }
  const PacketKind kind =
      packet.kind() == PacketKind::read_request ? PacketKind::read_reply : PacketKind::write_reply;
  replies_.push_back({reaction.now(), packet.source, kind});
  count_queued(reaction.now());
  reaction.record(statistics_,
                  Generation{reaction.now(), messages->flits_of(kind), false, id_, class_});
}

inline auto TrafficSource::admit(Reaction& reaction, bool can_inject, std::uint16_t flits) -> Fate {
  const Cycle now = reaction.now();
  const bool free = backlog_ == 0 && may_request() && can_inject;
  reaction.record(statistics_, Generation{now, flits, !free && rejects_, id_, class_});
  if (free || rejects_) {
    rejected_ += free ? 0U : 1U;
    return free ? Fate::sent : Fate::rejected;
  }
  count_queued(now);
  ++backlog_;
  return Fate::queued;
}

inline ListedPacket TrafficSource::drawn(const Offers& offer, Cycle generated,
                                         RandomStream& random) const {
  return {generated, id_, workload_->destination(id_, nodes_, random), offer.flits(), offer.kind()};
}

inline void TrafficSource::number(const ListedPacket& offer, Packet& packet) {
  outstanding_ += offer.kind != PacketKind::data && offer.kind < PacketKind::read_reply ? 1U : 0U;
  packet = {offer.cycle, id_, offer.destination, sequence_++, 0, offer.flits};
  packet.set_kind(offer.kind);
}

bool TrafficSource::generate(Reaction& reaction, bool can_inject, Packet& packet) {
  const Cycle now = reaction.now();
  bool sent = false;
  if (newest_.flits() > 0) {
    const Fate fate = admit(reaction, can_inject, newest_.flits());
    sent = fate == Fate::sent;
    if (sent) {
      number(drawn(newest_, now, random_), packet);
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
  return sent;
}

bool TrafficSource::take_queued(Reaction& reaction, Packet& packet) {
  const Cycle now = reaction.now();
  if (has_replies() && replies_[first_reply_].generated < now) {
    take_reply(now, packet);
    return true;
  }
  if (!has_backlog()) {
    return false;
  }
  if (traced_) {
    take_listed(reaction, packet);
    return true;
  }
  const bool batch = workload_->process == Process::batch;
  if (batch) {
    reaction.record(statistics_, Generation{batch_cycle_, oldest_.flits(), false, id_, class_});
  } else {
    queued_.remove(now);
  }
  const ListedPacket offer = drawn(oldest_, batch ? batch_cycle_++ : oldest_.cycle(), random_);
  if (batch && log_) {
    reaction.record(log_->packets, offer);
  }
  number(offer, packet);
  if (--backlog_ > 0) {
    do {
      oldest_.advance(*workload_);
    } while (oldest_.flits() == 0);
  }
  return true;
}

void TrafficSource::take_reply(Cycle now, Packet& packet) {
  const Reply reply = take_first(replies_, first_reply_);
  packet = {reply.generated, id_, reply.destination, sequence_++};
  packet.flits = workload_->request_reply->flits_of(reply.kind);
  packet.set_kind(reply.kind);
  queued_.remove(now);
  backlog_ -= workload_->process == Process::batch && !traced_ && backlog_ > 0 ? 1 : 0;
}

// A recorded batch goes through the queue, a packet a cycle, as it did when it was recorded.
void TrafficSource::note_listed(Reaction& reaction) {
  Listed& listed = *listed_;
  for (std::size_t index = 0; log_ && index < listed.due.size(); ++index) {
    reaction.record(log_->packets, listed.due[index]);
  }
  if (workload_->process == Process::batch) {
    listed.queue.insert(listed.queue.end(), listed.due.begin(), listed.due.end());
    backlog_ += listed.due.size();
    listed.due.clear();
  }
}

bool TrafficSource::admit_listed(Reaction& reaction, bool can_inject, const ListedPacket& offer,
                                 Packet& packet) {
  const Fate fate = admit(reaction, can_inject, offer.flits);
  if (fate == Fate::sent) {
    number(offer, packet);
  } else if (fate == Fate::queued) {
    listed_->queue.push_back(offer);
  }
  return fate == Fate::sent;
}

void TrafficSource::take_listed(Reaction& reaction, Packet& packet) {
  const ListedPacket offer = listed_->burst != nullptr
                                 ? listed_->burst->packet(id_, listed_->burst_packets++)
                                 : take_first(listed_->queue, listed_->first);
  if (workload_->process == Process::batch) {
    reaction.record(statistics_, Generation{offer.cycle, offer.flits, false, id_, class_});
  } else {
    queued_.remove(reaction.now());
  }
  --backlog_;
  number(offer, packet);
}

}  // namespace flitloom::detail
