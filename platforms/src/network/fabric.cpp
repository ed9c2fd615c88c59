#include "network/fabric.hpp"

#include <flitloom/hw/routing/path.hpp>
#include <flitloom/kernel/permanent.hpp>

namespace flitloom::detail {

TraceDispatcher& Fabric::make_dispatcher(const Trace& trace,
                                         const std::optional<Position>& position) {
  auto& made = make_permanent<TraceDispatcher>("dispatcher", trace, deliveries);
  made.nodes(exchange_);
  if (position) {
    made.place(*position);
  }
  dispatcher = &made;
  return made;
}

void add_activity(Activity& sum, const Activity& other, std::uint64_t sign) {
  for (const auto list :
       {&Activity::output_flits, &Activity::channel_flits, &Activity::occupied_cycles}) {
    (sum.*list).resize((other.*list).size());
    std::ranges::transform(
        sum.*list, other.*list, (sum.*list).begin(),
        [&](std::uint64_t own, std::uint64_t more) { return own + sign * more; });
  }
}

void count_source_queue(const OccupancyMeter& queue, std::uint64_t peak, QueueCensus& sources,
                        Census& census) {
  ++sources.queues;
  census.in_flight += queue.level();
  sources.occupied_cycles += queue.occupied_cycles(census.cycle);
  sources.peak = std::max(sources.peak, peak);
}

Census census_of(const VcCensus& routers, Cycle now) {
  return {.cycle = now,
          .flit_hops = routers.flit_hops,
          .in_flight = routers.held_packets + routers.header_balance,
          .queues = {{"buffer", "flits", routers.buffers, routers.buffered_flit_cycles,
                      routers.peak_flits}}};
}

MeanTrip sample_trips(const NetworkConfig& config) {
  constexpr int samples = 64;
  const Workload& workload = config.workload;
  workload.check();
  const NodeId nodes = config.topology().nodes();
  RandomStream random(0, "trips");
  const auto routers = router_model(config);
  const RouterTraits traits = routers->traits();
  MeanTrip mean;
  for (int sample = 0; sample < samples; ++sample) {
    Packet packet{.source = random.below(nodes),
                  .flits = static_cast<std::uint16_t>(std::min(workload.mean_flits(), 65535.0))};
    packet.set_kind(workload.request_reply ? PacketKind::read_request : PacketKind::data);
    packet.destination =
        workload.trace ? random.below(nodes) : workload.destination(packet.source, nodes, random);
    const Trip trip = routers->trip(packet, sample_path(config.topology(), config.routing(), packet,
                                                        traits.vcs_for(packet.kind()), random));
    mean.cycles += static_cast<double>(trip.cycles) / samples;
    mean.reactions += trip.reactions / samples;
    mean.routers += static_cast<double>(trip.routers) / samples;
    mean.longest_cycles = std::max(mean.longest_cycles, trip.cycles);
  }
  return mean;
}

}  // namespace flitloom::detail
