// Puts RTL, monitors and waveform recorders on a network's routers. docs/verification.md has more.
#pragma once

#include <flitloom/hw/cut_through/network.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/rtl/core.hpp>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace flitloom {

struct VerificationPlan {
  std::set<RouterId> rtl_routers{};
  std::set<RouterId> monitored_routers{};  ///< RTL routers always are.
  std::set<RouterId> traced_routers{};
  std::optional<RtlLibrary> rtl{};
  bool lock_step = true;  ///< The model runs beside the RTL, and every pin must agree.
  unsigned flit_bits = 32;
  unsigned longest_packet_flits = 4;
  Cycle starvation_cycles = 100'000;
  Cycle first_traced_cycle = 0;
  Cycle traced_cycles = 1000;
  /// The nodes are endpoints, whose packets share sequence numbers. A tag then counts cycles.
  bool has_endpoints = false;
  /// Nodes may send or take flits slowly, so a wait for a neighbour is no starvation.
  bool has_slow_nodes = false;
  std::string name_prefix{};  ///< It goes before a router's name in a fault.
};

/// One port in one cycle. `model` is filled only in lock-step.
struct WaveSample {
  Cycle cycle;
  RouterId router;
  unsigned port;
  PortPins in;
  PortPins out;
  PortPins model;
};

/// What the checks found, over all routers.
struct Findings {
  struct Counts {
    std::uint64_t compared_flits = 0;
    // Of routers whose model does not run, modulo 2^64.
    std::uint64_t flit_hops = 0;
    std::uint64_t held_packets = 0;
  };

  struct Fault {
    Cycle cycle = never;
    RouterId router = 0;
    std::string text{};
    std::vector<WaveSample> history{};
  };

  Counts counts{};
  std::uint64_t faults = 0;
  Fault first{};
  std::vector<std::uint64_t> hits{};  ///< By coverage point.

  void add(const Counts& more);
  void add(const Fault& fault);
  void add(unsigned coverage_point);
  void merge(const Findings& other);

  template <class Visit>
  void fields(Visit& visit) {
    visit(counts, faults, first.cycle, first.router, first.text, first.history, hits);
  }
};

/// The hits of each coverage point that the design can reach.
std::vector<std::pair<std::string, std::uint64_t>> coverage(const RouterDesign& design,
                                                            const VerificationPlan& plan,
                                                            const Findings& findings, bool resets);

/// A Value Change Dump with a cycle of 1 ns.
std::string to_vcd(const RouterDesign& design, std::vector<WaveSample> samples, bool with_model);

/// A router stops at its first fault, so look at findings() now and then.
class Verification {
 public:
  /// A network of virtual-channel routers with RTL needs VcDesign::headers_with_flits.
  Verification(VerificationPlan plan, CutThroughNetwork& network);
  Verification(VerificationPlan plan, VcNetwork& network);

  [[nodiscard]] Findings findings(const Simulation& simulation) const;
  [[nodiscard]] std::vector<WaveSample> waves(const Simulation& simulation) const;

 private:
  struct Shared;
  class RouterTap;
  std::shared_ptr<const Shared> shared_;
};

/// One router at a time under constrained-random stimulus, with back-pressure and resets.
class RouterBench {
 public:
  /// Call it during elaboration. Without RTL in the plan it tests the model.
  RouterBench(RouterDesign design, VerificationPlan plan);

  /// Stops at the first fault, or when `go_on(cycle)` is false.
  [[nodiscard]] Findings run(Cycle cycles, std::uint64_t seed,
                             const std::function<bool(Cycle)>& go_on = {}) const;

 private:
  struct Place {
    RouterId id;
    std::unique_ptr<RouterCore> model;
    std::unique_ptr<RouterCore> rtl;
  };

  RouterDesign design_;
  VerificationPlan plan_;
  std::vector<Place> places_;
};

}  // namespace flitloom
