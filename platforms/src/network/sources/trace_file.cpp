// traffic.trace: a netrace trace, a list of packets in CSV, or Noxim's fixed traffic.
#include <flitloom/testbench/traffic/collectives.hpp>

#include "network/sources/source.hpp"

namespace flitloom::detail {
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

Trace read_netrace(Settings& settings, const std::string& path, NodeId nodes) {
  const auto region = settings.has("traffic.region")
                          ? std::optional(settings.get<std::uint32_t>("traffic.region"))
                          : std::nullopt;
  settings.disregard("traffic.packet_flits");
  settings.disregard("traffic.packet_mix");
  Trace trace =
      survey([=, bytes = settings.get<unsigned>("traffic.flit_bytes")](
                 const Notify& /*unused*/) { return open_netrace(path, nodes, bytes, region); },
             settings, region ? "region " + std::to_string(*region) : "the trace");
  trace.has_ids = true;
  return trace;
}

Trace read_trace_file(PacketInputs& inputs) {
  Settings& settings = inputs.settings;
  const NodeId nodes = inputs.topology.nodes();
  const auto path = settings.get<std::string>("traffic.trace");
  if (InputStream stream(path); is_netrace(stream)) {
    return read_netrace(settings, path, nodes);
  }
  const DefaultLengths lengths{inputs.asked.lengths, settings.get<std::uint64_t>("run.seed")};
  if (is_noxim_list(path)) {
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
    inputs.phases = {.warmup_cycles = warmup,
                     .measured_cycles = measured,
                     .drain_cycles = drain,
                     .batched_cycles = batched};
    trace.runs_to_its_end = false;
    trace.rejects = true;
  }
  inputs.keeps_asked = true;
  // A recorded batch is sent as one, and recorded bursts are judged as such.
  if (!recording || (recording->phases && inputs.asked.process == Process::batch)) {
    inputs.asked.process = Process::poisson;
    settings.disregard("traffic.process");
  }
  return trace;
}

}  // namespace

SourceRow trace_file_source() {
  return {path_key("traffic.trace",
                   "A file of packets to replay in place of the traffic pattern. It is a netrace "
                   "trace, a CSV list or Noxim's fixed traffic, and may be compressed with bzip2 "
                   "or gzip."),
          read_trace_file,
          {integer_key("traffic.region", 0, 0, 1'000'000,
                       "The one region of a netrace trace to replay, counted from 0. If it is not "
                       "given, the whole trace is replayed.")
               .without_default()}};
}

}  // namespace flitloom::detail
