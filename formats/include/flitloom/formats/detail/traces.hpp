// The files that traffic can come from. docs/traces.md describes them. All throw InputError.
#pragma once

#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/testbench/delivery_log.hpp>
#include <flitloom/testbench/traffic/trace.hpp>
#include <optional>
#include <vector>

namespace flitloom::detail {

bool is_netrace(InputStream& stream);
TraceReader open_netrace(const std::string& path, NodeId nodes, unsigned flit_bytes,
                         std::optional<std::uint32_t> region);

/// What a recorded list says of its run. Without phases, the run went to the list's end.
struct Recording {
  struct Phases {
    Cycle warmup_cycles;
    Cycle measured_cycles;
    Cycle drain_cycles;
  };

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

}  // namespace flitloom::detail
