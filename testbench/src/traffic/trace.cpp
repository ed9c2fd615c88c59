#include <algorithm>
#include <flitloom/testbench/traffic/trace.hpp>
#include <unordered_map>
#include <utility>

namespace flitloom {

void detail::TraceSurvey::add(const TraceRecord& record) {
  const ListedPacket& packet = record.packet;
  ++packets_;
  flits_ += packet.flits;
  shortest_flits_ = std::min(shortest_flits_, packet.flits);
  longest_flits_ = std::max(longest_flits_, packet.flits);
  has_dependencies_ = has_dependencies_ || !record.dependants.empty();
  busy_until_.resize(std::max<std::size_t>(busy_until_.size(), packet.source + std::size_t{1}));
  busy_until_[packet.source] = std::max(busy_until_[packet.source], packet.cycle) + packet.flits;
}

void detail::TraceSurvey::describe(Trace& trace) const {
  if (packets_ == 0) {
    return;
  }
  trace.shortest_flits = shortest_flits_;
  trace.longest_flits = longest_flits_;
  trace.has_dependencies = has_dependencies_;
  const auto cycles = static_cast<double>(std::max<Cycle>(std::ranges::max(busy_until_), 1));
  trace.packet_rate = static_cast<double>(packets_) / cycles;
  trace.flit_rate = static_cast<double>(flits_) / cycles;
}

struct detail::DispatcherState::Work {
  struct Wait {
    unsigned deliveries = 0;
    std::optional<TraceRecord> record;
  };

  Station<ListedPacket> station;
  Recorder<TraceDispatcher::Progress> progress;
  TraceReader read;
  bool has_dependencies;
  TraceRecord next{};
  bool more;
  bool ended = false;
  std::uint64_t packets;
  std::uint64_t held = 0;
  std::span<const Address> addresses;
  std::vector<std::uint32_t> sequences =
      std::vector<std::uint32_t>(addresses.empty() ? station.address() : addresses.size());
  std::vector<ListedPacket> reports{};              // Of one cycle.
  std::unordered_map<std::uint32_t, Wait> waits{};  // By id.
  std::unordered_map<std::uint64_t, std::vector<std::uint32_t>>
      under_way{};  // By source and sequence.
  std::optional<Recorder<DeliveryLog>> names{};

  Work(Station<ListedPacket> own, Recorder<TraceDispatcher::Progress> recorder, const Trace& trace,
       std::span<const Address> of_nodes)
      : station(own),
        progress(recorder),
        read(trace.open()),
        has_dependencies(trace.has_dependencies),
        more(!trace.burst && read(next)),
        packets(trace.burst ? trace.burst->packets * trace.burst->nodes : 0),
        addresses(of_nodes) {}

  /// The number that its source will give it.
  std::uint32_t next_sequence(Reaction& reaction, const TraceRecord& record) {
    const std::uint32_t sequence = sequences[record.packet.source]++;
    if (names) {
      reaction.record(*names, DeliveryLog::Name{record.packet.source, sequence, record.id});
    }
    return sequence;
  }

  void dispatch(Reaction& reaction, TraceRecord& record) {
    record.packet.cycle = reaction.now() + 1;
    const NodeId source = record.packet.source;
    station.send(reaction, addresses.empty() ? source : addresses[source], record.packet);
    const std::uint32_t sequence = next_sequence(reaction, record);
    if (!record.dependants.empty()) {
      under_way[std::uint64_t{record.packet.source} << 32U | sequence] =
          std::move(record.dependants);
    }
  }

  void note_delivery(Reaction& reaction, const ListedPacket& packet) {
    const auto delivered = under_way.extract(std::uint64_t{packet.source} << 32U | packet.cycle);
    for (std::size_t index = 0; delivered && index < delivered.mapped().size(); ++index) {
      const auto wait = waits.find(delivered.mapped()[index]);
      if (--wait->second.deliveries > 0) {
        continue;
      }
      if (wait->second.record) {
        --held;
        dispatch(reaction, *wait->second.record);
      }
      waits.erase(wait);
    }
  }

  // A record cannot hold back one that came before it, so none waits for ever.
  void admit(Reaction& reaction) {
    ++packets;
    std::erase_if(next.dependants, [&](std::uint32_t id) {
      const auto wait = waits.find(id);
      return id == next.id || (wait != waits.end() && wait->second.record);
    });
    for (const std::uint32_t id : next.dependants) {
      ++waits[id].deliveries;
    }
    if (const auto wait = waits.find(next.id); wait != waits.end() && !wait->second.record) {
      wait->second.record = next;
      ++held;
    } else if (next.packet.cycle > 0 || has_dependencies) {
      dispatch(reaction, next);
    } else {
      next_sequence(reaction, next);  // It is among first_packets().
    }
  }
};

Tick detail::DispatcherState::react(Reaction& reaction) const {
  Work& own = *work;
  own.reports.clear();
  own.station.for_each_received(reaction, [&](Address /*from*/, const ListedPacket& packet) {
    own.reports.push_back(packet);
  });
  // The order of the nodes decides which of the packets that they set free go first.
  if (!std::ranges::is_sorted(own.reports, {}, &ListedPacket::destination)) {
    std::ranges::stable_sort(own.reports, {}, &ListedPacket::destination);
  }
  for (const ListedPacket& packet : own.reports) {
    own.note_delivery(reaction, packet);
  }
  for (; own.more && own.next.packet.cycle <= reaction.now() + 1; own.more = own.read(own.next)) {
    own.admit(reaction);
  }
  if (!own.more && own.held == 0 && !std::exchange(own.ended, true)) {
    reaction.record(own.progress, own.packets);
  }
  return own.more ? own.next.packet.cycle - 1 : never;
}

std::vector<ListedPacket> TraceDispatcher::first_packets(const Trace& trace) {
  std::vector<ListedPacket> packets;
  const TraceReader read = trace.open();
  for (TraceRecord record;
       !trace.burst && !trace.has_dependencies && read(record) && record.packet.cycle == 0;) {
    packets.push_back(record.packet);
  }
  return packets;
}

detail::DispatcherState TraceDispatcher::initial_state(Setup& setup) const {
  using Work = detail::DispatcherState::Work;
  const auto work = std::make_shared<Work>(Station<ListedPacket>(setup, nodes),
                                           setup.recorder(progress), trace_, addresses_);
  if (deliveries_ && trace_.has_ids) {
    work->names = setup.recorder(*deliveries_);
  }
  return {work};
}

}  // namespace flitloom
