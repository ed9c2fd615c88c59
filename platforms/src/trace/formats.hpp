// The files that traffic can come from. docs/traces.md describes them. All throw InputError.
#pragma once

#include <flitloom/platforms/network/config.hpp>
#include <flitloom/testbench/traffic/trace.hpp>
#include <optional>
#include <vector>

#include "trace/input_stream.hpp"

namespace flitloom::detail {

bool is_netrace(InputStream& stream);
TraceReader open_netrace(const std::string& path, NodeId nodes, unsigned flit_bytes,
                         std::optional<std::uint32_t> region);

/// What a recorded list says of its run. Without phases, the run went to the list's end.
struct Recording {
  std::optional<Phases> phases;
};

/// Fills in `recording` if Flitloom wrote the list.
TraceReader open_packet_list(const std::string& path, NodeId nodes, std::uint16_t default_flits,
                             std::optional<Recording>& recording);
std::string to_packet_list(std::vector<ListedPacket> packets, const Recording& recording);

std::string to_delivery_list(DeliveryLog log);

struct NoximDefaults {
  double packet_rate;
  std::uint16_t flits;
  Cycle end;
  std::uint64_t seed;
};

Trace read_noxim_table(const std::string& path, NodeId nodes, const NoximDefaults& defaults);

/// Sets Workload::trace, and for a recorded list the phases, if a key asks for one.
void read_trace(Settings& settings, const Topology& topology, Workload& workload,
                std::optional<Phases>& phases);

/// Whether the packets come from somewhere else than a pattern.
bool has_trace(const Settings& settings);

Schema trace_keys();

}  // namespace flitloom::detail
