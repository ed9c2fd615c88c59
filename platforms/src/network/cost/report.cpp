#include "network/cost/report.hpp"

#include <fmt/core.h>

#include <cmath>
#include <flitloom/kernel/detail/joined.hpp>
#include <utility>

#include "network/cost/critical_path.hpp"
#include "network/cost/sums.hpp"
#include "network/report/endpoint_results.hpp"

namespace flitloom::detail {
namespace {

std::string area_text(double um2) {
  return um2 < 1e4 ? fmt::format("{:.4g} um2", um2) : fmt::format("{:.4g} mm2", um2 / 1e6);
}

std::string shares_text(const CostSums& sums) {
  Names shares;
  for (std::size_t item = 0; item < sums.areas_um2.size(); ++item) {
    if (const double um2 = sums.areas_um2.at(item); um2 > 0) {
      shares.push_back(
          fmt::format("{} {:.1f}%", CostSums::item_names.at(item), 100 * um2 / sums.area_um2()));
    }
  }
  return joined(shares, ", ");
}

/// Endpoints count only their data, as for the energy of statistics.details.
double bytes_per_cycle(const CostPlan& plan, const std::vector<FloorPlan>& floors,
                       const NetworkResults& results) {
  if (results.endpoints) {
    return static_cast<double>(results.endpoints->transfers.bytes) /
           static_cast<double>(std::max<Cycle>(transfer_cycles(results), 1));
  }
  double bytes = 0;
  for (std::size_t index = 0; index < floors.size(); ++index) {
    const CostPart* const router = part_in(plan, index, GeneratedPart::Kind::router);
    bytes += router != nullptr ? floors[index].delivered_flits * router->flit_bits / 8 : 0;
  }
  return bytes;
}

void add_figures_at_clock(Outcome& outcome, const NetworkResults& results, double ghz,
                          double power_mw, double gb_per_s) {
  Names texts;
  const auto add_time = [&](const char* name, const char* what, std::optional<double> cycles) {
    outcome.add(name, cycles ? Figure(*cycles / ghz) : Figure());
    if (cycles) {
      texts.push_back(fmt::format("{} {:.4g} ns", what, *cycles / ghz));
    }
  };
  add_time("latency_ns", "latency", results.times.latency.summary().mean());
  if (results.endpoints) {
    add_time("round_trip_ns", "round trip",
             results.endpoints->transfers.round_trip.summary().mean());
  }
  if (results.completion_cycles) {
    add_time("run_ns", "run", static_cast<double>(*results.completion_cycles));
  }
  outcome.add("gb_per_s", gb_per_s);
  outcome.add("energy_pj_per_byte", gb_per_s > 0 ? Figure(power_mw / gb_per_s) : Figure());
  texts.push_back(fmt::format("{:.4g} GB/s", gb_per_s));
  if (gb_per_s > 0) {
    texts.push_back(fmt::format("{:.4g} pJ a byte", power_mw / gb_per_s));
  }
  outcome.say("At that clock", joined(texts, ", "));
}

void add_clock(Outcome& outcome, const CostPlan& plan, const CriticalPath& path) {
  outcome.add("cost.critical_path.ns", path.ns);
  outcome.add("cost.critical_path.wire_ns", path.wire_ns);
  outcome.add("cost.critical_path.start", path.start);
  outcome.add("cost.critical_path.end", path.end);
  if (path.is_cut_short) {
    outcome.notes.emplace_back(
        "a signal can pass through router after router without a flip-flop; the clock rate allows "
        "for three routers, and is too high if it passes more");
  }
  if (std::ranges::any_of(plan.parts, [](const CostPart& part) { return part.made.has_loops; })) {
    outcome.notes.emplace_back(
        "the netlist has a combinational loop, which was cut to be timed, so the clock rate may be "
        "too high");
  }
  if (!plan.stated_ghz) {
    return;
  }
  const bool is_met = *plan.stated_ghz * path.ns <= 1;
  outcome.add("cost.meets_clock", is_met);
  if (!is_met) {
    outcome.notes.push_back(fmt::format(
        "the design reaches {:.4g} GHz in {}, and does not meet network.clock_ghz = {:g}; the "
        "costs are at the rate that it reaches, and all other results at the stated one",
        1 / path.ns, plan.library->name, *plan.stated_ghz));
  }
}

void add_distinct_routers(Outcome& outcome, const CostPlan& plan) {
  std::uint64_t buffer_bits = 0;
  const char* label = plan.is_whole_network ? "Module" : "Routers";
  for (unsigned number = 0; const CostPart& part : plan.parts) {
    if (part.kind != GeneratedPart::Kind::router) {
      continue;
    }
    CostSums one;
    one.add(plan, part, 1, 0);
    buffer_bits += part.count * part.buffer_bits;
    const std::string name = fmt::format("cost.routers.router_{}.", number++);
    outcome.add(name + "top", part.top);
    outcome.add(name + "subnetwork", std::uint64_t{part.subnetwork});
    outcome.add(name + "count", std::uint64_t{part.count});
    outcome.add(name + "ports", std::uint64_t{part.ports});
    outcome.add(name + "area_um2", one.area_um2());
    for (std::size_t block = 0; block <= CostSums::control; ++block) {
      outcome.add(name + CostSums::item_names.at(block) + "_um2", one.areas_um2.at(block));
    }
    outcome.add(name + "flip_flops", one.flip_flops);
    outcome.add(name + "buffer_bits", part.buffer_bits > 0 ? Figure(part.buffer_bits) : Figure());
    outcome.add(name + "path_ns", longest_inner_ns(part));
    outcome.say(
        std::exchange(label, ""),
        fmt::format(
            "{} x {} with {} ports: {}, {} flip-flops{}", part.count, part.top, part.ports,
            area_text(one.area_um2()), one.flip_flops,
            part.buffer_bits > 0 ? fmt::format(" for {} bits of flits", part.buffer_bits) : ""));
  }
  outcome.add("cost.buffer_bits", buffer_bits > 0 ? Figure(buffer_bits) : Figure());
}

}  // namespace

void add_cost_results(Outcome& outcome, const CostPlan& plan, const NetworkConfig& config,
                      const NetworkResults& results) {
  const std::vector<FloorPlan> floors = floor_plans(plan, config, results);
  const CriticalPath path = critical_path(plan, floors);
  if (path.ns <= 0) {
    throw ModelError("the RTL has no logic that could be timed");
  }
  const CostSums sums = network_sums(plan, floors);
  const double ghz = 1 / path.ns;
  const double dynamic_mw = (sums.clock_pj + sums.logic_pj + sums.wire_pj) * ghz;
  const double power_mw = sums.leakage_mw + dynamic_mw;
  outcome.add("area_um2", sums.area_um2());
  outcome.add("clock_ghz", ghz);
  outcome.add("power_mw", power_mw);
  outcome.say("", "");
  outcome.say("Cells",
              plan.library->name +
                  (plan.has_default_library
                       ? ", which serves only to compare designs; cost.liberty names your own"
                       : ""));
  outcome.say("Area", fmt::format("{}: {}", area_text(sums.area_um2()), shares_text(sums)));
  outcome.say(
      "Clock",
      fmt::format("{:.4g} GHz, from a path of {:.3f} ns{}", ghz, path.ns,
                  path.wire_ns > 0 ? fmt::format(" with {:.3f} ns of wire", path.wire_ns) : ""));
  outcome.say("  from", path.start);
  outcome.say("  to", path.end);
  outcome.say(
      "Power",
      fmt::format("{:.4g} mW: clock {:.4g}, logic {:.4g}, wires {:.4g}, leakage {:.3g}", power_mw,
                  sums.clock_pj * ghz, sums.logic_pj * ghz, sums.wire_pj * ghz, sums.leakage_mw));
  add_figures_at_clock(outcome, results, ghz, power_mw,
                       bytes_per_cycle(plan, floors, results) * ghz);
  outcome.add("cost.library", plan.library->name);
  for (std::size_t item = 0; item < sums.areas_um2.size(); ++item) {
    outcome.add(fmt::format("cost.{}_um2", CostSums::item_names.at(item)), sums.areas_um2.at(item));
  }
  double length_mm = 0;
  for (const FloorPlan& floor : floors) {
    length_mm += floor.length_mm;
  }
  outcome.add("cost.links_mm", length_mm);
  outcome.add("cost.flip_flops", sums.flip_flops);
  outcome.add("cost.leakage_mw", sums.leakage_mw);
  outcome.add("cost.dynamic_mw", dynamic_mw);
  outcome.add("cost.clock_mw", sums.clock_pj * ghz);
  outcome.add("cost.logic_mw", sums.logic_pj * ghz);
  outcome.add("cost.wires_mw", sums.wire_pj * ghz);
  add_clock(outcome, plan, path);
  add_distinct_routers(outcome, plan);
  if (sums.areas_um2[CostSums::buffers] == 0) {
    outcome.notes.emplace_back(
        "no module counts as a buffer, so all storage counts as control, and the power of the "
        "logic is too high; "
        "name the modules of the queues in cost.buffer_modules");
  }
}

}  // namespace flitloom::detail
