#include "network/trace_source.hpp"

#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/testbench/traffic/collectives.hpp>

namespace flitloom::detail {
namespace {

/// Reads all of it, so that a fault shows before the run. A short one is then kept in memory.
Trace survey(const std::function<TraceReader()>& open, const std::string& path,
             const std::string& what = "the trace") {
  constexpr std::size_t most_kept_records = 200'000;
  TraceSurvey whole;
  std::vector<TraceRecord> records;
  const TraceReader read = open();
  for (TraceRecord record; read(record);) {
    whole.add(record);
    if (records.size() < most_kept_records) {
      records.push_back(record);
    }
  }
  if (records.empty()) {
    throw InputError({path}, what + " holds no packets");
  }
  if (whole.packets() == records.size()) {
    return make_trace(std::move(records));
  }
  Trace trace{open};
  whole.describe(trace);
  return trace;
}

Trace read_file(const Settings& settings, NodeId nodes, Workload& workload,
                std::optional<Phases>& phases) {
  const auto path = settings.get<std::string>("traffic.trace");
  if (InputStream stream(path); is_netrace(stream)) {
    const auto region = settings.has("traffic.region")
                            ? std::optional(settings.get<std::uint32_t>("traffic.region"))
                            : std::nullopt;
    workload = {};
    Trace trace = survey(
        [=, bytes = settings.get<unsigned>("traffic.flit_bytes")] {
          return open_netrace(path, nodes, bytes, region);
        },
        path, region ? "region " + std::to_string(*region) : "the trace");
    trace.has_ids = true;
    return trace;
  }
  const std::uint16_t flits = workload.lengths[0].flits;
  std::optional<Recording> recording;
  open_packet_list(path, nodes, flits, recording);
  Trace trace = survey(
      [=] {
        std::optional<Recording> ignored;
        return open_packet_list(path, nodes, flits, ignored);
      },
      path);
  if (recording && recording->phases) {
    const auto [warmup, measured, drain] = *recording->phases;
    phases = {warmup, measured, drain};
    trace.runs_to_its_end = false;
    trace.rejects = true;
  }
  workload.process = recording && !recording->phases ? workload.process : Process::poisson;
  return trace;
}

}  // namespace

bool has_trace(const Settings& settings) {
  return settings.given("traffic.trace") || settings.given("traffic.table") ||
         settings.given("traffic.collective");
}

void read_trace(Settings& settings, const Topology& topology, Workload& workload,
                std::optional<Phases>& phases) {
  if (settings.given("traffic.trace")) {
    const Trace trace = read_file(settings, topology.nodes(), workload, phases);
    workload.trace = std::make_shared<Trace>(trace);
    return;
  }
  const auto flits = settings.get<std::uint16_t>("traffic.packet_flits");
  const double packet_rate = workload.packet_rate;
  workload = {};
  if (settings.given("traffic.collective")) {
    workload.trace = std::make_shared<Trace>(settings.blaming("traffic.collective_flits", [&] {
      return make_collective(settings.get<Collective>("traffic.collective"), topology,
                             settings.get<std::uint32_t>("traffic.collective_flits"), flits);
    }));
    return;
  }
  phases = {settings.get<Cycle>("run.warmup"), settings.get<Cycle>("run.cycles"),
            settings.get<Cycle>("run.drain")};
  workload.trace = std::make_shared<Trace>(read_noxim_table(
      settings.get<std::string>("traffic.table"), topology.nodes(),
      {packet_rate, flits, phases->warmup_cycles + phases->measured_cycles + phases->drain_cycles,
       settings.get<std::uint64_t>("run.seed")}));
}

}  // namespace flitloom::detail
