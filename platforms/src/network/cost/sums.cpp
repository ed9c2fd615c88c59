#include "network/cost/sums.hpp"

#include <numeric>

namespace flitloom::detail {
namespace {

/// Of the control of one virtual channel, what a flit changes. Simulations of generated routers,
/// gate by gate, gave it; docs/cost.md has their figures.
constexpr double control_share = 0.25;

struct BlockSums {
  double area_um2 = 0;
  double leakage_mw = 0;
  double clock_pj = 0;
  double gates_pj = 0;  ///< If each of their pins changes once, as for the next.
  double flip_flops_pj = 0;
  std::uint64_t flip_flops = 0;

  BlockSums(const CellLibrary& library, const Synthesised::CellCounts& counts) {
    for (const auto& [type, count] : counts) {
      const CellLibrary::Cell& cell = library.cells.at(type);
      const auto times = static_cast<double>(count);
      area_um2 += times * cell.area_um2;
      leakage_mw += times * cell.leakage_mw;
      clock_pj += times * cell.clock_pj;
      (cell.is_flip_flop ? flip_flops_pj : gates_pj) += times * cell.toggle_pj;
      flip_flops += cell.is_flip_flop ? count : 0;
    }
  }
};

double flits_through(const CostPlan& plan, const CostPart& part, const FloorPlan& floor) {
  using enum GeneratedPart::Kind;
  double flits = 0;
  for (const RouterId id : part.routers) {
    flits += floor.router_flits[id];
  }
  if (part.kind == router) {
    return flits;
  }
  // Links and interfaces share their subnetwork's flits evenly.
  double like = 0;
  for (const CostPart& other : plan.parts) {
    like += other.kind == part.kind && other.subnetwork == part.subnetwork ? other.count : 0;
  }
  return part.count / std::max(like, 1.0) *
         (2 * floor.delivered_flits + (part.kind == link ? floor.link_flits : 0));
}

}  // namespace

void CostSums::add(const CostPlan& plan, const CostPart& part, unsigned copies, double flits) {
  using enum GeneratedPart::Kind;
  const double ports = std::max(part.ports, 1U);
  for (std::size_t index = 0; index < part.made.cells.size(); ++index) {
    const BlockSums block(*plan.library, part.made.cells.at(index));
    areas_um2.at(part.kind == router ? index
                 : part.kind == link ? std::size_t{links}
                                     : std::size_t{interfaces}) += copies * block.area_um2;
    flip_flops += copies * block.flip_flops;
    leakage_mw += copies * block.leakage_mw;
    if (index == buffers && block.flip_flops > 0) {
      const double written = std::min(1.0, part.flit_bits / static_cast<double>(block.flip_flops));
      const double queues = std::max(static_cast<double>(part.made.queues), ports * plan.vcs);
      clock_pj += (plan.gates_buffers ? flits * written : copies) * block.clock_pj;
      logic_pj +=
          flits * plan.toggle_share * (block.gates_pj / queues + written * block.flip_flops_pj);
      continue;
    }
    const bool carries_data = index != control || part.kind != router ||
                              part.made.cells[buffers].empty() || part.made.cells[crossbar].empty();
    clock_pj += copies * block.clock_pj;
    logic_pj += flits * (block.gates_pj + block.flip_flops_pj) / ports *
                (carries_data ? plan.toggle_share : control_share / plan.vcs);
  }
}

double CostSums::area_um2() const { return std::reduce(areas_um2.begin(), areas_um2.end()); }

const CostPart* part_in(const CostPlan& plan, std::size_t subnetwork, GeneratedPart::Kind kind) {
  const auto found = std::ranges::find_if(plan.parts, [&](const CostPart& part) {
    return part.subnetwork == subnetwork && part.kind == kind;
  });
  return found == plan.parts.end() ? nullptr : &*found;
}

CostSums network_sums(const CostPlan& plan, const std::vector<FloorPlan>& floors) {
  CostSums sums;
  for (const CostPart& part : plan.parts) {
    sums.add(plan, part, part.count, flits_through(plan, part, floors[part.subnetwork]));
  }
  const double volts = plan.library->volts;
  for (std::size_t index = 0; index < floors.size(); ++index) {
    if (const CostPart* const link = part_in(plan, index, GeneratedPart::Kind::link)) {
      sums.areas_um2[CostSums::wires] +=
          link->wires * plan.wire_pitch_um * 1000 * floors[index].length_mm;
      sums.wire_pj += link->wires * plan.toggle_share * floors[index].flit_mm *
                      plan.wire_pf_per_mm * volts * volts / 2;
    }
  }
  return sums;
}

}  // namespace flitloom::detail
