// The files that traffic can come from. docs/traces.md describes them. All throw InputError.
#pragma once

#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/testbench/delivery_log.hpp>
#include <flitloom/testbench/traffic/trace.hpp>
#include <flitloom/testbench/traffic/workload.hpp>
#include <functional>
#include <optional>
#include <vector>

namespace flitloom::detail {

/// Takes a notice for the user. It may be empty.
using Notify = std::function<void(const std::string&)>;

bool is_netrace(InputStream& stream);
TraceReader open_netrace(const std::string& path, NodeId nodes, unsigned flit_bytes,
                         std::optional<std::uint32_t> region);

/// What a recorded list says of its run. Without phases, the run went to the list's end.
struct Recording {
  struct Phases {
    Cycle warmup_cycles;
    Cycle measured_cycles;
    Cycle drain_cycles;
    Cycle batched_cycles = 0;  ///< The span of the confidence interval's batches, if it is longer.
  };

  std::optional<Phases> phases;
};

/// The lengths of the packets for which a file gives none.
struct DefaultLengths {
  std::vector<PacketLength> lengths;
  std::uint64_t seed;
};

/// Fills in `recording` if Flitloom wrote the list. The notices come when the end is reached.
TraceReader open_packet_list(const std::string& path, NodeId nodes, const DefaultLengths& lengths,
                             std::optional<Recording>& recording, Notify notify = {});

/// The parts of a packet list and of the log of deliveries.
std::string packet_list_head(const Recording& recording);
void append_row(std::string& text, const ListedPacket& packet);
std::string delivery_list_head();
void append_row(std::string& text, const Delivery& delivery, std::optional<std::uint32_t> id);

std::string to_packet_list(std::vector<ListedPacket> packets, const Recording& recording);

struct NoximDefaults {
  double packet_rate;
  DefaultLengths lengths;
  Cycle start;  ///< The table's cycle in which the run starts.
  Cycle end;    ///< Of the run.
  bool rate_was_given = false;
};

Trace read_noxim_table(const std::string& path, NodeId nodes, const NoximDefaults& defaults,
                       const Notify& notify);

/// Noxim's fixed traffic: lines of "source destination", with "-1" after each cycle.
bool is_noxim_list(const std::string& path);
TraceReader open_noxim_list(const std::string& path, NodeId nodes, const DefaultLengths& lengths,
                            Notify notify = {});

}  // namespace flitloom::detail
