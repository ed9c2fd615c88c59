// What a user says of RTL with pins of its own. docs/own-rtl.md explains each member.
#pragma once

#include <array>
#include <filesystem>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/errors.hpp>
#include <string>
#include <vector>

namespace flitloom::detail {

using Texts = std::vector<std::string>;

struct RtlSources {
  std::filesystem::path folder;  ///< All other paths start from it.
  std::string top;
  Texts files{};
  Texts file_lists{};
  Texts include_folders{};
  Texts library_folders{};
  Texts defines{};
  Texts parameters{};
  Texts arguments{};
  Texts declarations{};
  Texts interfaces{};
  Texts plusargs{};
};

/// What a protocol allows, and only verify does.
struct RtlDisturbances {
  bool pauses_in_packets = false;
  bool resets_in_traffic = false;
  bool idle_noise = false;
  bool random_registers = false;
};

struct DisturbanceRow {
  bool RtlDisturbances::*is_on;
  const char* key;
  const char* text;
};

inline constexpr std::array<DisturbanceRow, 4> disturbance_rows = {{
    {&RtlDisturbances::pauses_in_packets, "pauses_in_packets", "pauses inside packets"},
    {&RtlDisturbances::resets_in_traffic, "resets_in_traffic", "resets in mid-traffic"},
    {&RtlDisturbances::idle_noise, "idle_noise", "noise on data while valid is low"},
    {&RtlDisturbances::random_registers, "random_registers", "random first values in registers"},
}};

/// How the nodes treat it, and what the monitors may expect.
struct RtlRules {
  enum class Routes : std::uint8_t { minimal, configured, any };

  unsigned vcs = 1;
  unsigned credits = 0;
  unsigned node_credits = 0;
  unsigned exit_credits = 0;
  std::uint32_t node_vcs = 1;  ///< A bit for each.
  bool needs_empty_vc = false;
  bool picks_late = false;
  bool takes_late = false;
  bool loops_back = true;
  bool keeps_order = true;
  bool holds_flits = false;
  bool interleaves = false;
  bool can_stall = true;
  RtlDisturbances allowed{};
  Routes routes = Routes::minimal;
  Cycle patience_cycles = 256;
};

struct RtlDescription {
  enum class Flow : std::uint8_t { ready, credit, stop };

  std::string name;
  RtlSources sources;
  bool whole_network = false;
  Texts clock{};
  Texts reset{};
  Cycle reset_cycles = 1;
  Cycle idle_cycles = 0;
  Texts ties{};
  Texts ports{};
  // Each of these six has pairs of an input and an output.
  Texts valid{};
  Texts vc{};
  Texts data{};
  Texts back{};  ///< The pins of `flow`. Without `can_stall`, the input or both may be missing.
  Texts credit_vc{};
  Texts side_bands{};
  Flow flow = Flow::ready;
  Texts head_fields{};
  Texts second_fields{};
  Texts flit_fields{};
  Texts changed{};
  RtlRules rules{};

  [[nodiscard]] static const char* name_of(Flow flow) {
    return flow == Flow::ready ? "ready" : flow == Flow::credit ? "credit" : "stop";
  }
  [[nodiscard]] const char* flow_name() const { return name_of(flow); }
};

/// What a library is built to record of the RTL's inside. Each slows it down.
enum class Probes : std::uint8_t { none, coverage, fst, vcd };

/// A mistake in a description.
struct DescriptionError : ModelError {
  DescriptionError(std::string faulty_key, const std::string& why, std::string unknown_name = "",
                   Texts known_names = {})
      : ModelError(why),
        key(std::move(faulty_key)),
        typed(std::move(unknown_name)),
        known(std::move(known_names)) {}

  std::string key;  ///< Without its table.
  std::string typed;
  Texts known;  ///< What `typed` could have been.
};

}  // namespace flitloom::detail
