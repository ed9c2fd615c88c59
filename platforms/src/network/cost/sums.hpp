// The area, the leakage and the energy of a network's parts and wires. docs/cost.md has the rules.
#pragma once

#include "network/cost/floor_plan.hpp"

namespace flitloom::detail {

struct CostSums {
  /// The first three are the blocks of a router.
  enum Item : std::uint8_t { buffers, crossbar, control, links, wires, interfaces };
  static constexpr std::array item_names = {"buffers", "switch", "control",
                                            "links",   "wires",  "interfaces"};

  std::array<double, item_names.size()> areas_um2{};
  std::uint64_t flip_flops = 0;
  double leakage_mw = 0;
  // These are for one cycle.
  double clock_pj = 0;
  double logic_pj = 0;
  double wire_pj = 0;

  /// `flits` pass all the copies together in a cycle.
  void add(const CostPlan& plan, const CostPart& part, unsigned copies, double flits);

  [[nodiscard]] double area_um2() const;
};

CostSums network_sums(const CostPlan& plan, const std::vector<FloorPlan>& floors);

/// The first part of a subnetwork that is of that kind, or null.
const CostPart* part_in(const CostPlan& plan, std::size_t subnetwork, GeneratedPart::Kind kind);

}  // namespace flitloom::detail
