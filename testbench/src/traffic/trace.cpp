#include <flitloom/testbench/traffic/trace.hpp>
#include <unordered_map>
#include <utility>

namespace flitloom {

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
  std::uint64_t packets = 0;
  std::uint64_t held = 0;
  std::vector<std::uint32_t> sequences = std::vector<std::uint32_t>(station.address());
  std::unordered_map<std::uint32_t, Wait> waits{};  // By id.
  std::unordered_map<std::uint64_t, std::vector<std::uint32_t>>
      under_way{};  // By source and sequence.
  std::optional<Recorder<DeliveryLog>> names{};

  Work(Station<ListedPacket> own, Recorder<TraceDispatcher::Progress> recorder, const Trace& trace)
      : station(own),
        progress(recorder),
        read(trace.open()),
        has_dependencies(trace.has_dependencies),
        more(read(next)) {}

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
    station.send(reaction, record.packet.source, record.packet);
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
  own.station.for_each_received(reaction, [&](Address /*from*/, const ListedPacket& packet) {
    own.note_delivery(reaction, packet);
  });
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
  for (TraceRecord record; !trace.has_dependencies && read(record) && record.packet.cycle == 0;) {
    packets.push_back(record.packet);
  }
  return packets;
}

detail::DispatcherState TraceDispatcher::initial_state(Setup& setup) const {
  using Work = detail::DispatcherState::Work;
  const auto work =
      std::make_shared<Work>(Station<ListedPacket>(setup, nodes), setup.recorder(progress), trace_);
  if (deliveries_ && trace_.has_ids) {
    work->names = setup.recorder(*deliveries_);
  }
  return {work};
}

}  // namespace flitloom
