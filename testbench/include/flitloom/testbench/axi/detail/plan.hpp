// How a design with AXI ports is driven and judged. docs/axi.md explains the names.
#pragma once

#include <flitloom/rtl/axi/detail/design.hpp>
#include <flitloom/testbench/axi/detail/burst.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom::detail::axi {

/// What the protocol allows and a design may not.
enum class Liberty : std::uint8_t {
  fixed,
  wrap,
  narrow,
  unaligned,
  sparse,
  unmapped,
  errors,
  reordering,
  interleaving,
  early_data,
  waiting_ready,
  stalls,
  pauses,
  resets,
  noise,
  random_start
};

inline constexpr std::array liberty_names = {
    "fixed",  "wrap",       "narrow",       "unaligned",  "sparse",       "unmapped",
    "errors", "reordering", "interleaving", "early_data", "waiting_ready"};

/// The keys of the others, which [verilog.NAME] tables have too.
inline constexpr std::array liberty_keys = {"can_stall", "pauses_in_packets", "resets_in_traffic",
                                            "idle_noise", "random_registers"};

/// The checks can go on without the first five.
enum class Rule : std::uint8_t {
  reset,
  stability,
  attributes,
  arrival_order,
  decode,
  handshake,
  dependency,
  burst,
  boundary,
  length,
  strobes,
  response,
  id,
  order,
  data,
  routing,
  hang,
  assertion
};

inline constexpr std::size_t waivable_rules = 5;

struct RuleText {
  const char* name;
  const char* section;  ///< Of Arm's "AMBA AXI and ACE Protocol Specification", issue E.
};

inline constexpr std::array<RuleText, 18> rule_texts = {{
    {"reset", "A3.1.2"},
    {"stability", "A3.2.1"},
    {"attributes", "A4.3.1"},
    {"arrival_order", "A5.3"},
    {"decode", "A3.4.4"},
    {"handshake", "A3.2.1"},
    {"dependency", "A3.3.1"},
    {"burst", "A3.4.1"},
    {"boundary", "A3.4.1"},
    {"length", "A3.2.2"},
    {"strobes", "A3.4.3"},
    {"response", "A3.4.4"},
    {"id", "A5.3"},
    {"order", "A5.3"},
    {"data", ""},
    {"routing", ""},
    {"hang", ""},
    {"assertion", ""},
}};

struct Range {
  std::uint64_t first;
  std::uint64_t last;
  std::uint32_t target;  ///< Counted among the subordinates.
};

struct Plan {
  explicit Plan(Description description) : design(std::move(description)) {}

  Design design;
  /// In order and without gaps. Those that nothing holds have the target `targets()`.
  std::vector<Range> ranges;
  std::set<std::pair<std::size_t, std::uint32_t>> unconnected;  ///< Managers and targets.
  bool local_addresses = false;
  std::uint32_t avoided = 0;  ///< A bit for each Liberty.
  std::uint32_t waived = 0;   ///< A bit for each Rule.
  std::uint32_t outstanding = 1;
  std::uint64_t ids = 1;
  std::uint32_t max_beats = 1;
  Cycle reset_cycles = 1;
  Cycle idle_cycles = 0;
  Cycle patience_cycles = 1;
  double stalls = 0;  ///< In a plain episode.
  std::uint64_t seed = 1;
  /// Its nodes are the ports, in their order.
  std::shared_ptr<const EndpointTraffic> traffic;
  Workload workload;

  [[nodiscard]] bool allows(Liberty liberty) const {
    return (avoided >> static_cast<unsigned>(liberty) & 1U) == 0;
  }
  [[nodiscard]] bool checks(Rule rule) const {
    return (waived >> static_cast<unsigned>(rule) & 1U) == 0;
  }

  /// Without subordinates, the design is the one target.
  [[nodiscard]] bool is_memory() const { return design.managers == design.ports.size(); }
  [[nodiscard]] std::uint32_t targets() const {
    return is_memory() ? 1 : static_cast<std::uint32_t>(design.ports.size() - design.managers);
  }
  [[nodiscard]] const Port& port_of(std::uint32_t target) const {
    return design.ports[design.managers + target];
  }
  [[nodiscard]] const Range& range_of(std::uint64_t address) const {
    return *std::ranges::lower_bound(ranges, address, {}, &Range::last);
  }
  [[nodiscard]] unsigned widest_bytes() const {
    return std::ranges::max(design.ports, {}, &Port::data_bytes).data_bytes;
  }
  [[nodiscard]] Channel channel_of(bool writes) const {
    return design.is_stream() ? t : writes ? aw : ar;
  }
  /// Whether both ports have the channels for it, and a way between them.
  [[nodiscard]] bool connects(std::size_t manager, std::uint32_t target, bool writes) const {
    return (writes || !design.is_stream()) && design.ports[manager].has(channel_of(writes)) &&
           !unconnected.contains({manager, target}) &&
           (is_memory() || target == targets() || port_of(target).has(channel_of(writes)));
  }
};

/// Why a manager cannot ask for that, or empty if it can.
std::string objection(const Plan& plan, const Burst& own);

}  // namespace flitloom::detail::axi
