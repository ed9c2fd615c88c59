#include "search/answer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "search/frontier.hpp"
#include "sweep/fields.hpp"
#include "sweep/text_table.hpp"

namespace flitloom::cli {
namespace {

Names headings_of(const Goals& goals) {
  Names cells = {""};
  std::ranges::transform(goals.measures, std::back_inserter(cells), &Measure::field);
  cells.emplace_back("design");
  return cells;
}

Names row_for(const char* mark, const Standing& standing, const std::string& remark) {
  Names cells = {mark};
  for (const std::optional<double>& value : standing.values) {
    cells.push_back(value ? rounded(*value, 4) : "-");
  }
  cells.push_back(standing.label + (remark.empty() ? "" : " (" + remark + ")"));
  return cells;
}

std::string fate_of(const Candidate& one) {
  if (!one.refusal.empty()) {
    return one.flaw == "invalid" ? "refused" : one.flaw;
  }
  if (!one.flaw.empty()) {
    return "not sound: " + one.flaw;
  }
  constexpr std::array fates = {"left without a run", "left after a short run", "run in full",
                                "run in full and synthesised"};
  return fates.at(static_cast<std::size_t>(one.stage));
}

}  // namespace

std::vector<Standing> standings_without_a_full_run(const Candidates& candidates) {
  std::vector<Standing> standings;
  for (const Candidate& one : candidates) {
    if (one.refusal.empty() && one.stage < Stage::full_run) {
      standings.push_back({one.design.label, one.likely, one.flaw,
                           one.stage == Stage::look ? "not run" : "short run only"});
    }
  }
  return standings;
}

std::string account_of(const Candidates& candidates, double space_size) {
  std::map<std::string, std::size_t> counts;
  for (const Candidate& one : candidates) {
    ++counts[fate_of(one)];
  }
  std::string text =
      fmt::format("Tried {} of {} designs:\n", candidates.size(), rounded(space_size, 3));
  for (const auto& [fate, count] : counts) {
    text += fmt::format("{:>7}  {}\n", count, fate);
  }
  return text;
}

Names refusals_among(const Candidates& candidates) {
  constexpr std::size_t most_told = 5;
  std::map<std::string, std::size_t> counts;
  for (const Candidate& one : candidates) {
    if (!one.refusal.empty()) {
      ++counts[one.refusal];
    }
  }
  std::vector<std::pair<std::string, std::size_t>> sorted(counts.begin(), counts.end());
  std::ranges::stable_sort(sorted, std::greater(), [](const auto& entry) { return entry.second; });
  sorted.resize(std::min(sorted.size(), most_told));
  Names texts;
  for (const auto& [message, count] : sorted) {
    texts.push_back(fmt::format("skipped {}: {}", counted(count, "design"), message));
  }
  return texts;
}

std::size_t balanced_member(const Front& front) {
  std::vector<const Values*> values;
  values.reserve(front.members.size());
  for (const std::size_t member : front.members) {
    values.push_back(&front.standings[member].values);
  }
  const Frontier frontier(front.goals, values);
  const auto nearest = std::ranges::min_element(values, {}, [&](const Values* own) {
    return frontier.distance(front.goals.score_of(*own).value_or(Score()));
  });
  return static_cast<std::size_t>(nearest - values.begin());
}

// A long front is shown by members that are evenly spaced along it.
std::string front_table(const Front& front) {
  constexpr std::size_t most_rows = 30;
  const std::size_t count = front.members.size();
  const std::size_t stride = (count + most_rows - 1) / most_rows;
  const std::size_t balanced = balanced_member(front);
  std::vector<Names> rows = {headings_of(front.goals)};
  for (std::size_t index = 0; index < count; ++index) {
    if (index % stride == 0 || index == balanced || index + 1 == count) {
      const Standing& own = front.standings[front.members[index]];
      const std::string status = worst_status(own.design->own_points());
      const bool tells_status = status != "ok" && !front.goals.asks_for(is_of_curve);
      rows.push_back(row_for(index == balanced ? "*" : "", own, tells_status ? status : ""));
    }
  }
  const std::size_t hidden = count + 1 - rows.size();
  return aligned(rows) +
         (hidden > 0 ? fmt::format("front.csv also has the {} between these.\n", hidden) : "");
}

std::string nearest_table(const Front& front) {
  constexpr std::size_t most_rows = 5;
  std::vector<const Standing*> nearest;
  for (const Standing& own : front.standings) {
    if (own.design != nullptr) {
      nearest.push_back(&own);
    }
  }
  std::ranges::stable_sort(nearest, {}, [&](const Standing* own) {
    return std::pair(!own->unsound.empty(), front.goals.shortfall_of(own->values));
  });
  nearest.resize(std::min(nearest.size(), most_rows));
  std::vector<Names> rows = {headings_of(front.goals)};
  for (const Standing* own : nearest) {
    rows.push_back(row_for("", *own, own->unsound.empty() ? own->excluded : own->unsound));
  }
  return aligned(rows);
}

}  // namespace flitloom::cli
