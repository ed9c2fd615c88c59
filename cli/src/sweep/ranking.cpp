#include "sweep/ranking.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace flitloom::cli {
namespace {

constexpr std::array curve_merits = {
    Merit{"/round_trip/mean_ns", "round trip (ns)", false},
    Merit{"/round_trip/mean", "round trip (cycles)", false},
    Merit{"/latency/mean", "latency (cycles)", false},
};

/// Flits can differ in width and cycles in length, so bytes and seconds come first.
constexpr std::array throughputs = {
    Merit{"/transfers/gb_per_s", "GB/s", true},
    Merit{"/transfers/bytes_per_cycle", "bytes a cycle", true},
    Merit{"/accepted_flit_rate", "flits per node and cycle", true},
};

/// The first of these that a sweep has ranks it.
constexpr std::array merits = {
    Merit{"/completion_ns", "completion (ns)", false},
    Merit{"/completion_cycles", "completion (cycles)", false},
    curve_merits[0],
    curve_merits[1],
    curve_merits[2],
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

std::string figure_text(double value) {
  return value >= 1e4 && value < 1e15 ? fmt::format("{:.0f}", value) : fmt::format("{:.5g}", value);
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
      const bool reached = design.searches || design.saturates();
      // One load can be different flit rates. For the same one, accepted rates differ by chance.
      const bool unbeaten = !reached && *saturation > 0.95 * highest_;
      standing.kind = unbeaten ? Class::unbeaten : Class::measured;
      standing.cost = unbeaten ? cost_of(estimate(loads.back(), merit_.pointer)) : -*saturation;
      standing.saturation = fmt::format("{}{:.4g}", reached ? "" : "> ", *saturation);
      const auto [low, high] =
          design.saturation_interval(throughput_).value_or(Interval{0, HUGE_VAL});
      standing.interval = std::isinf(high) ? fmt::format("above {:.3g}", low)
                                           : fmt::format("{:.3g} to {:.3g}", low, high);
      standing.costs = unbeaten ? costs_of(loads.back()) : Interval{-high, -low};
    } else if (accepted && (curves_ || status == "saturated" || status == "undecided")) {
      standing.kind = Class::overloaded;
      standing.cost = -accepted->mean;
      standing.costs = {standing.cost - accepted->ci95.value_or(0),
                        standing.cost + accepted->ci95.value_or(0)};
      standing.remark =
          fmt::format("{}accepts {:.4g}", status == "ok" ? "" : status + ", ", accepted->mean);
    } else {
      standing.kind = !standing.figure ? Class::without_figures
                      : status == "ok" ? Class::measured
                                       : Class::overloaded;
      standing.cost = cost_of(standing.figure);
      standing.costs = costs_of(loads.front());
      standing.remark = status == "ok" ? "" : status;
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

  /// With one seed, only a mean latency has an interval of its own.
  [[nodiscard]] std::optional<Interval> costs_of(const std::vector<const Point*>& replicas) const {
    const auto figure = estimate(replicas, merit_.pointer);
    if (!figure) {
      return std::nullopt;
    }
    const double own = merit_.pointer == std::string_view("/latency/mean")
                           ? replicas.front()->figure("/latency/ci95").value_or(0)
                           : 0;
    const double half = figure->ci95.value_or(own);
    return Interval{cost_of(figure) - half, cost_of(figure) + half};
  }

  const Merit& merit_;
  const char* throughput_;
  bool curves_;
  double highest_ = 0;  // Of all saturations.
};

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
    return std::tuple(rank.kind >= Class::without_figures, rank.design->can_deadlock(), rank.kind,
                      rank.cost);
  });
  const char* const throughput = throughput_of(designs).pointer;
  const auto overlap = [](const Rank& first, const Rank& own) {
    return own.kind == first.kind && own.kind < Class::without_figures &&
           own.design->can_deadlock() == first.design->can_deadlock() && own.costs && first.costs &&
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
  return ranks;
}

std::vector<std::string> headings(const std::vector<Design>& designs) {
  std::vector<std::string> names = {"rank", merit_of(designs).name, "buffer bits", "design"};
  if (has_curves(designs)) {
    names.insert(names.begin() + 1, {"saturation", "95% interval"});
  }
  return names;
}

std::vector<std::string> cells_of(const Rank& rank, bool curves) {
  const auto& figure = rank.figure;
  const auto bits = rank.design->points.front().figure("/buffer_bits");
  std::vector<std::string> cells = {
      fmt::format("{}{}", rank.is_tied ? "=" : "", rank.place),
      !figure        ? "-"
      : figure->ci95 ? fmt::format("{} +/- {:.2g}", figure_text(figure->mean), *figure->ci95)
                     : figure_text(figure->mean),
      bits ? fmt::format("{:.0f}", *bits) : "-",
      rank.design->label + (rank.remark.empty() ? "" : " (" + rank.remark + ")")};
  if (curves) {
    cells.insert(cells.begin() + 1, {rank.saturation, rank.interval});
  }
  return cells;
}

std::string ranking(const std::vector<Design>& designs) {
  constexpr std::size_t most_rows = 20;
  const bool curves = has_curves(designs);
  const auto row = [&](const std::vector<std::string>& cells) {
    const auto end = cells.rbegin();
    return fmt::format("{:>4}{}{:>22}{:>13}  {}\n", cells[0],
                       curves ? fmt::format("{:>12}{:>18}", cells[1], cells[2]) : "", end[2],
                       end[1], end[0]);
  };
  std::string text = row(headings(designs));
  const std::vector<Rank> order = ranked(designs);
  const auto shown = std::span(order).first(std::min(order.size(), most_rows));
  for (const Rank& rank : shown) {
    text += row(cells_of(rank, curves));
  }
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
  return curves ? text + fmt::format("Saturation is in {}; latency is at the lowest load.\n",
                                     throughput_of(designs).name)
                : text;
}

}  // namespace flitloom::cli
