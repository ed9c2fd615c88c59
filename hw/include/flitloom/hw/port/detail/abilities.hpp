// What each kind of network can do, and which features rule each other out. Refusals, the choice of
// tiles and the manual's tables all come from here.
#pragma once

#include <algorithm>
#include <array>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <span>
#include <string>
#include <vector>

namespace flitloom::detail {

enum class NetworkKind : std::uint8_t {
  tiles,
  vc_modules,
  cut_through,
  own,        ///< A user's FlitDesign.
  rtl,        ///< The library's RTL, in place of some or all router modules.
  described,  ///< A user's RTL with pins of its own.
  deflection,
  generated,  ///< What `flitloom generate` writes.
};
inline constexpr std::size_t network_kinds = 8;

/// In the order of the table.
enum class Feature : std::uint8_t {
  endpoints,
  endpoint_limits,
  trees,
  classes,
  guarantees,
  messages,
  parted_messages,
  subnetworks,
  unequal_subnetworks,
  long_links,
  slow_links,
  link_depths,
  very_long_links,
  instant_links,
  wide_routers,
  signals,
  rtl,
  hop_log,
  priorities,
  weights,
  speculation,
  slow_speculation,
  slow_listed_switch,
  port_speedup,
  deep_output_queues,
  internal_speedup,
  held_switch,
  shared_buffer,
  intricate_shared_buffer,
  output_buffer,
  other_allocators,
  unpipelined,
  store_and_forward,
  slow_switch,
  short_stages,
  turns,
  other_backpressure,
  bubbles,
  lookahead_bypass,
  smart_bypass,
  other_arbiters,
  kept_vcs,
  flow_selection,
  selector,
  timed_failures,
  output_speedup,
  iterated_select,
  wavefront_by_age,
  shallow_elastic,
  regulators,
  unsteady_routing,
  // The rest matter only in conflicts.
  multicycle_switch,
  instant_allocation,
  tail_credits,
  other_stages,
  other_traversal,
  other_router_links,
  off_grid,
  adaptive_routing,
  shallow_buffers,
  waiting_reservations,
  whole_packets,
  routing_tables,
  batch,
  trace,
  recording,
  deliveries,
  timeline,
  repeats,
  systemc_engine,
  program,
  circuits,
  schedule,
};

enum class Support : std::uint8_t {
  no,
  yes,
  moot,  ///< It is an option of another kind of router, or no matter of the routers at all.
};

struct Ability {
  Feature feature;
  const char* name;  ///< It completes "tiles do not model".
  const char* keys;  ///< Those that ask for it, for the manual.
  std::array<Support, network_kinds> by_kind;

  [[nodiscard]] bool depends_on_kind() const {
    return std::ranges::any_of(by_kind, [](Support one) { return one != Support::moot; });
  }
};

std::span<const Ability> abilities();
inline const Ability& ability(Feature feature) {
  return abilities()[static_cast<std::size_t>(feature)];
}
inline bool can(NetworkKind kind, Feature feature) {
  return ability(feature).by_kind[static_cast<std::size_t>(kind)] != Support::no;
}

/// No kind of network has a feature together with one of those that it rules out.
struct Conflict {
  Feature feature;
  std::vector<Feature> rules_out;
  const char* refusal;  ///< With {name} and {key} for those of the feature that is ruled out.
};

std::span<const Conflict> conflicts();

/// A feature that a run asks for, and the key that does. That is empty if no one key does.
struct Need {
  Feature feature;
  std::string key;
};

/// What is asked by routers with these designs, one for each subnetwork.
std::vector<Need> needs_of(std::span<const VcDesign> designs);

/// The part of that which does not depend on the topology.
std::vector<Need> needs_of_options(const VcDesign& design);

/// What a design with a bypass asks for, beside the bypass. Some of that matters to nothing else.
std::vector<Need> needs_beside_bypass(const VcDesign& design);

/// For a design that has one.
inline Need bypass_need(const VcDesign& design) {
  return {design.bypass == Bypass::smart ? Feature::smart_bypass : Feature::lookahead_bypass,
          "router.bypass"};
}

/// Those of the needs that a kind cannot meet.
std::vector<Need> lacks_of(NetworkKind kind, std::vector<Need> needs);

/// The extremes of some topologies.
struct TopologySurvey {
  std::vector<std::size_t> routers_by_ports;
  unsigned most_ports = 1;
  unsigned most_nodes = 0;  ///< At one router.
  std::uint32_t longest_link_cycles = 1;
  std::uint32_t longest_node_link_cycles = 1;
  bool has_slow_links = false;
  bool has_instant_links = false;

  void add(const Topology& topology);
  [[nodiscard]] std::vector<Need> needs() const;
};

}  // namespace flitloom::detail
