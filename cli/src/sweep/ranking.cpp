#include "sweep/ranking.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "sweep/text_table.hpp"

namespace flitloom::cli {
namespace {

constexpr std::array curve_merits = {
    Merit{"/round_trip_ns", "round trip (ns)", false},
    Merit{"/latency_ns", "latency (ns)", false},
    Merit{"/round_trip/mean_ns", "round trip (ns)", false},
    Merit{"/round_trip/mean", "round trip (cycles)", false},
    Merit{"/latency/mean", "latency (cycles)", false},
};

/// Flits can differ in width and cycles in length, so bytes and seconds come first.
constexpr std::array throughputs = {
    Merit{"/gb_per_s", "GB/s", true},
    Merit{"/transfers/gb_per_s", "GB/s", true},
    Merit{"/transfers/bytes_per_cycle", "bytes a cycle", true},
    Merit{"/accepted_flit_rate", "flits per node and cycle", true},
};

/// The first of these that a sweep has ranks it. Those at the clock rate of a design come from its
/// costs.
constexpr std::array merits = {
    Merit{"/run_ns", "completion (ns)", false},
    Merit{"/completion_ns", "completion (ns)", false},
    Merit{"/completion_cycles", "completion (cycles)", false},
    Merit{"/greedy_bytes_per_cycle", "greedy throughput (bytes a cycle)", true},
    curve_merits[0],
    curve_merits[1],
    curve_merits[2],
    curve_merits[3],
    curve_merits[4],
    Merit{"/steps", "steps", false},
    Merit{"/runoff_m3", "runoff (m^3)", false},
    Merit{"/time_us", "time (us)", false},
    Merit{"/sinks/response/mean", "response time", false},
    Merit{"/servers/throughput", "throughput", true},
    Merit{"/throughput", "throughput", true},
    Merit{"/events", "events", true},
    Merit{"/transitions", "transitions", false},
};

using Class = Rank::Class;

/// The first that some design has, or else `otherwise`.
const Merit& first_of(std::span<const Merit> list, const std::vector<Design>& designs,
                      const Merit& otherwise) {
  const auto found = std::ranges::find_if(list, [&](const Merit& merit) {
    return std::ranges::any_of(designs, [&](const Design& design) {
      return estimate(design.replicas().front(), merit.pointer).has_value();
    });
  });
  return found == list.end() ? otherwise : *found;
}

bool any_has_costs(const std::vector<Design>& designs) {
  return std::ranges::any_of(designs, [](const Design& design) {
    return design.points.front().figure("/area_um2").has_value();
  });
}

class Ranker {
 public:
  explicit Ranker(const std::vector<Design>& designs)
      : merit_(merit_of(designs)),
        throughput_(throughput_of(designs).pointer),
        curves_(has_curves(designs)) {
    for (const Design& design : designs) {
      highest_ = std::max(highest_, design.fault() || design.can_deadlock()
                                        ? 0
                                        : design.saturation(throughput_).value_or(0));
    }
  }

  [[nodiscard]] Rank operator()(const Design& design) const {
    const auto loads = design.replicas();
    Rank standing{&design};
    for (std::size_t load = 0; load < loads.size() && !standing.figure; ++load) {
      standing.figure = estimate(loads[load], merit_.pointer);
    }
    const std::string status = worst_status(loads.front());
    const auto accepted = estimate(loads.front(), throughput_);
    if (const auto saturation = curves_ ? design.saturation(throughput_) : std::nullopt) {
      const bool reached = design.saturates();
      // One load can be different flit rates. For the same one, accepted rates differ by chance.
      const bool unbeaten = !reached && *saturation > 0.95 * highest_;
      standing.kind = unbeaten ? Class::unbeaten : Class::measured;
      standing.figure_at_highest = unbeaten ? estimate(loads.back(), merit_.pointer) : std::nullopt;
      standing.cost = unbeaten ? cost_of(standing.figure_at_highest) : -*saturation;
      const auto knee = design.knee(throughput_);
      standing.knee = knee ? rounded(*knee, 3) : "";
      standing.saturation = (reached ? "" : "> ") + rounded(*saturation, 4);
      const auto [low, high] =
          design.saturation_interval(throughput_).value_or(Interval{0, HUGE_VAL});
      standing.interval = std::isinf(high) ? "above " + rounded(low, 3)
                                           : rounded(low, 3) + " to " + rounded(high, 3);
      standing.costs = unbeaten ? costs_of(standing.figure_at_highest) : Interval{-high, -low};
    } else if (accepted && (curves_ || status == "saturated" || status == "undecided")) {
      standing.kind = Class::overloaded;
      standing.cost = -accepted->mean;
      standing.costs = Estimate{standing.cost, accepted->ci95}.interval();
      standing.accepted = accepted;
      standing.remark =
          fmt::format("{}accepts {:.4g}", status == "ok" ? "" : status + ", ", accepted->mean);
    } else {
      standing.kind = !standing.figure ? Class::without_figures
                      : status == "ok" ? Class::measured
                                       : Class::overloaded;
      standing.cost = cost_of(standing.figure);
      standing.costs = costs_of(standing.figure);
      standing.remark = status == "ok" ? "" : status;
    }
    if (const auto missed = design.missed_deadlines(); missed > 0) {
      standing.missed_deadlines = missed;
      standing.remark +=
          fmt::format("{}misses {:.0f} deadline{}", standing.remark.empty() ? "" : "; ", missed,
                      missed == 1 ? "" : "s");
    }
    if (const auto fault = design.fault()) {
      standing.kind = Class::faulty;
      standing.remark = *fault;
    } else if (design.can_deadlock()) {
      standing.remark += standing.remark.empty() ? "can deadlock" : "; can deadlock";
    }
    return standing;
  }

 private:
  [[nodiscard]] double cost_of(const std::optional<Estimate>& figure) const {
    return !figure ? HUGE_VAL : merit_.more_is_better ? -figure->mean : figure->mean;
  }

  [[nodiscard]] std::optional<Interval> costs_of(const std::optional<Estimate>& figure) const {
    return figure ? std::optional(Estimate{cost_of(figure), figure->ci95}.interval())
                  : std::nullopt;
  }

  const Merit& merit_;
  const char* throughput_;
  bool curves_;
  double highest_ = 0;  // Of all saturations.
};

/// Of designs with the same saturation, one that is clearly quicker at a low load is listed first.
void list_quicker_first(std::vector<Rank>& ranks) {
  const auto is_quicker = [](const Rank& own, const Rank& other) {
    return own.place == other.place && own.kind == Class::measured && own.figure && other.figure &&
           own.figure->interval().high < other.figure->interval().low;
  };
  for (std::size_t index = 1; index < ranks.size(); ++index) {
    for (std::size_t row = index; row > 0 && is_quicker(ranks[row], ranks[row - 1]); --row) {
      std::swap(ranks[row - 1], ranks[row]);
    }
  }
}

}  // namespace

const Merit& throughput_of(const std::vector<Design>& designs) {
  return first_of(throughputs, designs, throughputs.back());
}

bool has_curves(const std::vector<Design>& designs) {
  return std::ranges::any_of(designs, [](const Design& design) {
    return design.replicas().size() > 1 && design.is_steady();
  });
}

const Merit& merit_of(const std::vector<Design>& designs) {
  return has_curves(designs) ? first_of(curve_merits, designs, curve_merits.back())
                             : first_of(merits, designs, curve_merits.back());
}

std::vector<Rank> ranked(const std::vector<Design>& designs) {
  std::vector<Rank> ranks;
  std::ranges::transform(designs, std::back_inserter(ranks), Ranker(designs));
  std::ranges::stable_sort(ranks, {}, [](const Rank& rank) {
    return std::tuple(rank.kind >= Class::without_figures, rank.design->can_deadlock(),
                      rank.missed_deadlines, rank.kind, rank.cost);
  });
  const char* const throughput = throughput_of(designs).pointer;
  const auto overlap = [](const Rank& first, const Rank& own) {
    return own.kind == first.kind && own.kind < Class::without_figures &&
           own.design->can_deadlock() == first.design->can_deadlock() &&
           own.missed_deadlines == first.missed_deadlines && own.costs && first.costs &&
           own.costs->low <= first.costs->high;
  };
  // Coarse loads give unlike designs the same saturation, but not the same throughput beyond it.
  for (std::size_t index = 1; index < ranks.size(); ++index) {
    for (std::size_t place = index;
         place > 0 && ranks[place].cost <= 0.95 * ranks[place - 1].cost &&
         overlap(ranks[place - 1], ranks[place]) &&
         ranks[place - 1].design->falls_behind(*ranks[place].design, throughput);
         --place) {
      std::swap(ranks[place - 1], ranks[place]);
    }
  }
  for (std::size_t index = 1, leader = 0; index < ranks.size(); ++index) {
    Rank& first = ranks[leader];
    Rank& own = ranks[index];
    own.is_tied = overlap(first, own) && !own.design->falls_behind(*first.design, throughput);
    first.is_tied = first.is_tied || own.is_tied;
    leader = own.is_tied ? leader : index;
    own.place = leader + 1;
  }
  if (has_curves(designs)) {
    list_quicker_first(ranks);
  }
  return ranks;
}

std::string text_of(const Estimate& figure) {
  return rounded(figure.mean, 5) + (figure.ci95 ? " +/- " + rounded(*figure.ci95, 2) : "");
}

std::vector<std::vector<std::string>> ranking_cells(const std::vector<Design>& designs,
                                                    const std::vector<Rank>& order) {
  std::vector<std::vector<std::string>> rows(order.size() + 1);
  // A column whose cells are all empty is left out.
  const auto add = [&](const char* heading, const auto& cell_of) {
    std::vector<std::string> cells;
    std::ranges::transform(order, std::back_inserter(cells), cell_of);
    if (std::ranges::all_of(cells, &std::string::empty)) {
      return;
    }
    rows[0].emplace_back(heading);
    for (std::size_t row = 0; row < cells.size(); ++row) {
      rows[row + 1].push_back(cells[row].empty() ? "-" : cells[row]);
    }
  };
  const auto shown = [](const std::optional<Estimate>& figure, const char* otherwise = "") {
    return figure ? text_of(*figure) : otherwise;
  };
  add("rank",
      [](const Rank& rank) { return fmt::format("{}{}", rank.is_tied ? "=" : "", rank.place); });
  if (has_curves(designs)) {
    add("saturation", &Rank::saturation);
    add("95% interval", &Rank::interval);
    add("knee", &Rank::knee);
  }
  add(merit_of(designs).name, [&](const Rank& rank) { return shown(rank.figure, "-"); });
  add("at the highest load", [&](const Rank& rank) { return shown(rank.figure_at_highest); });
  add(throughput_of(designs).name, [&](const Rank& rank) { return shown(rank.accepted); });
  const auto add_cost = [&](const char* heading, const char* pointer, int digits,
                            const char* otherwise = "") {
    add(heading, [&](const Rank& rank) {
      const auto cost = estimate(rank.design->replicas().front(), pointer);
      return cost ? rounded(cost->mean, digits) : otherwise;
    });
  };
  const bool has_costs = any_has_costs(designs);
  add_cost("GHz", "/clock_ghz", 3);
  add_cost("area (um2)", "/area_um2", 3);
  add_cost("buffer bits", "/buffer_bits", 1, "-");
  if (has_costs && has_curves(designs)) {
    // At a low load, nearly all of it would be the clock's.
    add("pJ a byte", [](const Rank& rank) {
      const auto energy = rank.design->saturation("/energy_pj_per_byte");
      return energy ? rounded(*energy, 3) : "";
    });
  } else {
    add_cost("pJ a byte", has_costs ? "/energy_pj_per_byte" : "/energy/pj_per_byte", 3);
  }
  add("design", [](const Rank& rank) {
    return rank.design->label + (rank.remark.empty() ? "" : " (" + rank.remark + ")");
  });
  return rows;
}

std::string ranking(const std::vector<Design>& designs) {
  constexpr std::size_t most_rows = 20;
  const std::vector<Rank> order = ranked(designs);
  const auto shown = std::span(order).first(std::min(order.size(), most_rows));
  std::string text = aligned(ranking_cells(designs, {shown.begin(), shown.end()}));
  if (std::ranges::any_of(shown, &Rank::is_tied)) {
    text += "A rank with = is a tie: the sweep cannot tell those designs apart.\n";
  }
  if (order.size() > most_rows) {
    text +=
        fmt::format("The report and summary.csv have the other {}.\n", order.size() - most_rows);
  }
  if (std::ranges::any_of(designs, &Design::can_deadlock)) {
    text +=
        "Do not choose a design that can deadlock; 'flitloom check' shows its cycle of channels.\n";
  }
  if (std::ranges::any_of(order, [](const Rank& rank) { return rank.missed_deadlines > 0; })) {
    text += "A design that misses deadlines ranks below all that miss fewer.\n";
  }
  if (has_curves(designs)) {
    text += fmt::format("Saturation is in {}; latency is at the lowest load{}.\n",
                        throughput_of(designs).name,
                        any_has_costs(designs) ? ", and energy at saturation" : "");
  }
  if (std::ranges::any_of(shown, [](const Rank& rank) { return !rank.knee.empty(); })) {
    text += "At the knee, the 99th percentile of latency is four times that of the lowest load.\n";
  }
  return text;
}

}  // namespace flitloom::cli
