// Islands search side by side in rounds of fixed work, so the clock decides only when they stop.
#include "schedule/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <utility>

namespace flitloom::detail::schedule {
namespace {

using Clock = std::chrono::steady_clock;

class Spreading final : public Search {
 public:
  Spreading(const Problem& problem, std::uint32_t steps, RandomStream random)
      : problem_(problem), steps_(steps), random_(random) {}

  std::optional<std::vector<Move>> advance() override {
    std::vector<Move> moves = spread(problem_, random_);
    return steps_of(moves) <= steps_ ? std::optional(std::move(moves)) : std::nullopt;
  }

 private:
  const Problem& problem_;
  std::uint32_t steps_;
  RandomStream random_;
};

using Islands = std::vector<std::unique_ptr<Search>>;

/// Advances each island once. Returns the first one's schedule that has one, or nothing.
std::vector<Move> run_round(const Islands& islands, unsigned threads) {
  std::vector<std::vector<Move>> found(islands.size());
  std::vector<std::future<void>> shares;
  for (std::size_t first = 0; first < std::min<std::size_t>(threads, islands.size()); ++first) {
    shares.push_back(
        std::async(first == 0 ? std::launch::deferred : std::launch::async, [&, first] {
          for (std::size_t island = first; island < islands.size(); island += threads) {
            found[island] = islands[island]->advance().value_or(std::vector<Move>());
          }
        }));
  }
  std::ranges::for_each(shares, &std::future<void>::get);
  const auto winner = std::ranges::find_if_not(found, &std::vector<Move>::empty);
  return winner == found.end() ? std::vector<Move>() : std::move(*winner);
}

/// Round the ring of all ranks' islands. A rank without any has no emigrant.
void migrate(const Islands& islands, const Ranks& ranks) {
  const auto emigrants =
      ranks.gather(islands.empty() ? std::vector<Move>() : islands.back()->emigrant());
  std::vector<Move> migrant;
  for (unsigned back = 1; back <= ranks.size() && migrant.empty(); ++back) {
    migrant = emigrants[(ranks.rank() + ranks.size() - back) % ranks.size()];
  }
  for (const auto& island : islands) {
    island->welcome(std::exchange(migrant, island->emigrant()));
  }
}

std::vector<Move> attempt(const Problem& problem, const std::vector<Move>& longer,
                          const SearchOptions& options, Clock::time_point deadline) {
  const std::uint32_t steps = steps_of(longer) - 1;
  const Ranks& ranks = options.ranks;
  Islands islands;
  for (unsigned island = options.islands * ranks.rank() / ranks.size();
       island < options.islands * (ranks.rank() + 1) / ranks.size(); ++island) {
    const RandomStream random(options.seed, fmt::format("{} {}", steps, island));
    islands.push_back(!problem.is_personal() ? std::make_unique<Spreading>(problem, steps, random)
                      : options.genetic
                          ? make_genetic(problem, steps, options, random)
                          : make_repair(problem, steps, longer, options.detour, random));
  }
  while (std::ranges::min(ranks.gather(Clock::now() < deadline ? 1 : 0)) == 1) {
    for (std::vector<Move>& moves : ranks.gather(run_round(islands, options.threads))) {
      if (!moves.empty()) {
        return std::move(moves);
      }
    }
    migrate(islands, ranks);
  }
  return {};
}

std::vector<Move> shorten(const Problem& problem, std::vector<Move> best, std::uint32_t bound,
                          const SearchOptions& options, Clock::time_point deadline) {
  while (steps_of(best) > bound) {
    std::vector<Move> shorter = attempt(problem, best, options, deadline);
    if (shorter.empty()) {
      break;
    }
    best = std::move(shorter);
  }
  return best;
}

}  // namespace

// The best schedule need not be symmetric, so the second half of the time is for any.
Found find_schedule(const Problem& problem, const std::optional<Symmetry>& symmetry,
                    std::uint32_t bound, const SearchOptions& options) {
  const Clock::time_point start = Clock::now();
  const auto span =
      std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(options.seconds));
  RandomStream random(options.seed, "first");
  Found found{symmetry
                  ? symmetry->expand(shorten(symmetry->quotient(), first_fit(symmetry->quotient()),
                                             bound, options, start + span / 2))
              : problem.is_personal() ? first_fit(problem)
                                      : spread(problem, random)};
  const std::uint32_t steps = steps_of(found.moves);
  found.moves = shorten(problem, std::move(found.moves), bound, options, start + span);
  found.symmetric = symmetry && steps_of(found.moves) == steps;
  return found;
}

}  // namespace flitloom::detail::schedule
