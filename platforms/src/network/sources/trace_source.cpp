#include "network/sources/trace_source.hpp"

#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/testbench/traffic/collectives.hpp>

namespace flitloom::detail {

Notify notices_of(const Settings& settings) {
  return [&settings](const std::string& notice) { settings.add_notice(notice); };
}

namespace {

/// Reads all of it, so that a fault shows before the run. A short one is then kept in memory.
Trace survey(const std::function<TraceReader(const Notify&)>& open, const Settings& settings,
             const std::string& what = "the trace") {
  constexpr std::size_t most_kept_records = 200'000;
  TraceSurvey whole;
  std::vector<TraceRecord> records;
  const TraceReader read = open(notices_of(settings));
  for (TraceRecord record; read(record);) {
    whole.add(record);
    if (records.size() < most_kept_records) {
      records.push_back(record);
    }
  }
  if (records.empty()) {
    throw InputError({settings.get<std::string>("traffic.trace")}, what + " holds no packets");
  }
  if (whole.packets() == records.size()) {
    return make_trace(std::move(records));
  }
  Trace trace{[open] { return open({}); }};
  whole.describe(trace);
  return trace;
}

/// For a source that says itself when packets come, and of what kind.
void disregard_process(Settings& settings, Workload& workload) {
  for (const char* key :
       {"traffic.request_reply", "traffic.message_flits", "traffic.write_fraction",
        "traffic.max_outstanding", "traffic.process", "traffic.burst_cycles",
        "traffic.pause_cycles", "traffic.batch_packets"}) {
    settings.disregard(key);
  }
  workload = {};
}

Trace read_netrace(Settings& settings, const std::string& path, NodeId nodes, Workload& workload) {
  const auto region = settings.has("traffic.region")
                          ? std::optional(settings.get<std::uint32_t>("traffic.region"))
                          : std::nullopt;
  disregard_process(settings, workload);
  settings.disregard("traffic.packet_flits");
  settings.disregard("traffic.packet_mix");
  Trace trace =
      survey([=, bytes = settings.get<unsigned>("traffic.flit_bytes")](
                 const Notify& /*unused*/) { return open_netrace(path, nodes, bytes, region); },
             settings, region ? "region " + std::to_string(*region) : "the trace");
  trace.has_ids = true;
  return trace;
}

Trace read_file(Settings& settings, NodeId nodes, Workload& workload,
                std::optional<Phases>& phases) {
  const auto path = settings.get<std::string>("traffic.trace");
  if (InputStream stream(path); is_netrace(stream)) {
    return read_netrace(settings, path, nodes, workload);
  }
  const DefaultLengths lengths{workload.lengths, settings.get<std::uint64_t>("run.seed")};
  if (is_noxim_list(path)) {
    disregard_process(settings, workload);
    return survey(
        [=](const Notify& notify) { return open_noxim_list(path, nodes, lengths, notify); },
        settings);
  }
  std::optional<Recording> recording;
  open_packet_list(path, nodes, lengths, recording);
  Trace trace = survey(
      [=](const Notify& notify) {
        std::optional<Recording> ignored;
        return open_packet_list(path, nodes, lengths, ignored, notify);
      },
      settings);
  if (recording && recording->phases) {
    const auto [warmup, measured, drain, batched] = *recording->phases;
    phases = {.warmup_cycles = warmup,
              .measured_cycles = measured,
              .drain_cycles = drain,
              .batched_cycles = batched};
    trace.runs_to_its_end = false;
    trace.rejects = true;
  }
  // A recorded batch is sent as one, and recorded bursts are judged as such.
  if (!recording || (recording->phases && workload.process == Process::batch)) {
    workload.process = Process::poisson;
    settings.disregard("traffic.process");
  }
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
  const std::vector<PacketLength> lengths =
      workload.request_reply
          ? std::vector<PacketLength>{{settings.get<std::uint16_t>("traffic.packet_flits")}}
          : workload.lengths;
  const double packet_rate = workload.packet_rate;
  disregard_process(settings, workload);
  if (settings.given("traffic.collective")) {
    if (settings.has("traffic.packet_mix")) {
      settings.refuse("traffic.packet_mix",
                      "a collective has packets of one length; give traffic.packet_flits");
    }
    workload.trace = std::make_shared<Trace>(settings.blaming("traffic.collective_flits", [&] {
      return make_collective(settings.get<Collective>("traffic.collective"), topology,
                             settings.get<std::uint32_t>("traffic.collective_flits"),
                             settings.get<std::uint16_t>("traffic.packet_flits"));
    }));
    return;
  }
  phases = {settings.get<Cycle>("run.warmup"), settings.get<Cycle>("run.cycles"),
            settings.get<Cycle>("run.drain")};
  workload.trace = std::make_shared<Trace>(read_noxim_table(
      settings.get<std::string>("traffic.table"), topology.nodes(),
      {packet_rate,
       {lengths, settings.get<std::uint64_t>("run.seed")},
       settings.has("traffic.table_start") ? settings.get<Cycle>("traffic.table_start") : 0,
       phases->warmup_cycles + phases->measured_cycles + phases->drain_cycles,
       settings.overridden("traffic.flit_rate") || settings.overridden("traffic.packet_rate") ||
           settings.overridden("traffic.load_percent")},
      notices_of(settings)));
}

}  // namespace flitloom::detail
