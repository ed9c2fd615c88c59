#include <flitloom/hw/virtual_channel/detail/priority.hpp>
#include <flitloom/testbench/packet_statistics.hpp>

namespace flitloom {

void PacketTimes::add(const Delivery& delivery, Cycle cycle) {
  const Cycle cycles = delivery.cycle - delivery.packet.generated;
  latency.add(cycles);
  latency_batches.add({cycle, cycles});
  network_latency.add(cycles - delivery.packet.queued_cycles);
  delay.add(cycles - std::min(cycles, delivery.zero_load_cycles));
  hops.add(delivery.packet.hops);
}

void PacketTimes::merge(const PacketTimes& other) {
  latency.merge(other.latency);
  latency_batches.merge(other.latency_batches);
  network_latency.merge(other.network_latency);
  delay.merge(other.delay);
  hops.merge(other.hops);
}

void ClassStatistics::Times::add(const Delivery& delivery) {
  const Cycle cycles = delivery.cycle - delivery.packet.generated;
  latency.add(cycles);
  network_latency.add(cycles - delivery.packet.queued_cycles);
  hops.add(delivery.packet.hops);
}

void ClassStatistics::Times::merge(const Times& other) {
  latency.merge(other.latency);
  network_latency.merge(other.network_latency);
  hops.merge(other.hops);
}

void ClassStatistics::merge(const ClassStatistics& other) {
  generated_flits += other.generated_flits;
  delivered_flits += other.delivered_flits;
  delivered_while_measuring.merge(other.delivered_while_measuring);
  generated_while_measuring.merge(other.generated_while_measuring);
}

PacketStatistics::PacketStatistics(Cycle warmup_cycles, Cycle measured_cycles, bool drains)
    : delivered_while_measuring{{warmup_cycles, measured_cycles}},
      generated_while_measuring(drains ? std::optional(delivered_while_measuring) : std::nullopt),
      warmup_cycles_(warmup_cycles),
      measured_cycles_(measured_cycles),
      batched_cycles_(measured_cycles) {}

void PacketStatistics::add(const detail::BurstGeneration& burst) {
  counts.generated += burst.packets;
  counts.generated_flits += burst.flits;
  measured_packets += measures(0) ? burst.packets : 0;
  if (!sources.empty() && measures(0)) {
    sources[burst.source].generated += burst.packets;
  }
}

void PacketStatistics::add(const detail::Loss& loss) {
  ++counts.lost;
  last_delivery = std::max(last_delivery, loss.cycle);
  measured_packets -= measures(loss.packet.generated) ? 1U : 0U;
  digest.add({loss.packet.source, loss.packet.sequence, loss.cycle});
}

void PacketStatistics::add(const Delivery& delivery) {
  const Packet& packet = delivery.packet;
  ++counts.delivered;
  counts.delivered_flits += packet.flits;
  last_delivery = std::max(last_delivery, delivery.cycle);
  latency_cycles += delivery.cycle - packet.generated;
  if (!sources.empty() && measures(delivery.cycle)) {
    SourceCounts& source = sources[packet.source];
    ++source.delivered;
    source.flits += packet.flits;
    source.latency_cycles += delivery.cycle - packet.generated;
  }
  digest.add({packet.source, packet.sequence, packet.destination, packet.generated,
              packet.queued_cycles, delivery.cycle});
  if (measures(delivery.cycle)) {
    delivered_while_measuring.add(delivery, delivery.cycle);
  }
  if (generated_while_measuring && measures(packet.generated)) {
    generated_while_measuring->add(delivery, packet.generated);
  }
  if (!classes.empty()) [[unlikely]] {
    add_to_class(delivery);
  }
}

[[gnu::noinline]] void PacketStatistics::add_to_class(const Delivery& delivery) {
  ClassStatistics& own =
      classes[detail::class_of(delivery.packet, static_cast<unsigned>(classes.size()))];
  if (measures(delivery.cycle)) {
    own.delivered_flits += delivery.packet.flits;
    own.delivered_while_measuring.add(delivery);
  }
  if (generated_while_measuring && measures(delivery.packet.generated)) {
    own.generated_while_measuring.add(delivery);
  }
}

void PacketStatistics::merge(const PacketStatistics& other) {
  counts.generated += other.counts.generated;
  counts.rejected += other.counts.rejected;
  counts.delivered += other.counts.delivered;
  counts.lost += other.counts.lost;
  counts.generated_flits += other.counts.generated_flits;
  counts.delivered_flits += other.counts.delivered_flits;
  digest.merge(other.digest);
  latency_cycles += other.latency_cycles;
  last_delivery = std::max(last_delivery, other.last_delivery);
  delivered_while_measuring.merge(other.delivered_while_measuring);
  if (generated_while_measuring && other.generated_while_measuring) {
    generated_while_measuring->merge(*other.generated_while_measuring);
  }
  measured_packets += other.measured_packets;
  for (std::size_t index = 0; index < classes.size(); ++index) {
    classes[index].merge(other.classes[index]);
  }
  for (std::size_t node = 0; node < sources.size(); ++node) {
    sources[node].merge(other.sources[node]);
  }
}

void PacketStatistics::measure_twice_as_long() { measure_for(2 * measured_cycles_); }

void PacketStatistics::measure_for(Cycle cycles) {
  for (measured_cycles_ = cycles; batched_cycles_ < cycles; batched_cycles_ *= 2) {
    delivered_while_measuring.latency_batches.double_span();
    if (generated_while_measuring) {
      generated_while_measuring->latency_batches.double_span();
    }
  }
}

void PacketStatistics::measure_from(Cycle cycle) {
  warmup_cycles_ = cycle;
  delivered_while_measuring = {{cycle, batched_cycles_}};
  if (generated_while_measuring) {
    generated_while_measuring = delivered_while_measuring;
  }
  measured_packets = 0;
  sources.assign(sources.size(), {});
  classes.assign(classes.size(), {});
}

}  // namespace flitloom
