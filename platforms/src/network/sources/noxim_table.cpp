// traffic.table: a rate for each pair of nodes, in Noxim's format.
#include "network/reading/built_in.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

Trace read_table_of_rates(PacketInputs& inputs) {
  const Settings& settings = inputs.settings;
  Workload& asked = inputs.asked;
  // The configured load is that of the rows without a rate.
  if (asked.process != Process::batch) {
    read_load(settings, inputs.topology, asked);
  }
  const std::vector<PacketLength> lengths =
      asked.request_reply
          ? std::vector<PacketLength>{{settings.get<std::uint16_t>("traffic.packet_flits")}}
          : asked.lengths;
  const Phases phases{settings.get<Cycle>("run.warmup"), settings.get<Cycle>("run.cycles"),
                      settings.get<Cycle>("run.drain")};
  inputs.phases = phases;
  return read_noxim_table(
      settings.get<std::string>("traffic.table"), inputs.topology.nodes(),
      {asked.packet_rate,
       {lengths, settings.get<std::uint64_t>("run.seed")},
       settings.has("traffic.table_start") ? settings.get<Cycle>("traffic.table_start") : 0,
       phases.warmup_cycles + phases.measured_cycles + phases.drain_cycles,
       settings.overridden("traffic.flit_rate") || settings.overridden("traffic.packet_rate") ||
           settings.overridden("traffic.load_percent")},
      notices_of(settings));
}

}  // namespace

SourceRow noxim_table_source() {
  return {
      path_key("traffic.table",
               "A traffic table in Noxim's format, which gives a rate for each pair of nodes, in "
               "place of the traffic pattern."),
      read_table_of_rates,
      {integer_key(
           "traffic.table_start", 0, 0, 1'000'000'000'000,
           "The cycle of traffic.table's clock in which the run starts, which is 0 if it is "
           "not given. In Noxim that clock includes reset_time.")
           .without_default()}};
}

}  // namespace flitloom::detail
