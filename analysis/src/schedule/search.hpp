// Searches for a schedule without conflicts.
#pragma once

#include <flitloom/kernel/random.hpp>
#include <flitloom/kernel/ranks.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "schedule/problem.hpp"

namespace flitloom::detail::schedule {

struct SearchOptions {
  bool genetic = false;
  unsigned detour = 1;
  double seconds = 10;
  unsigned islands = 2;
  unsigned threads = 1;  ///< They and the ranks share the islands, and change no result.
  std::uint64_t seed = 1;
  Ranks ranks{};
  unsigned population = 100;
  unsigned tournament = 4;
  unsigned elite = 4;
  double mutation = 0.01;
};

/// One attempt at one number of steps, on one thread.
class Search {
 public:
  Search() = default;
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  virtual ~Search() = default;

  /// Does a fixed amount of work, and gives the schedule once it has one.
  virtual std::optional<std::vector<Move>> advance() = 0;

  /// What it sends to the next island, and what comes from the one before.
  [[nodiscard]] virtual std::vector<Move> emigrant() const { return {}; }
  virtual void welcome(const std::vector<Move>& /*immigrant*/) {}
};

/// It starts from a schedule with more steps.
std::unique_ptr<Search> make_repair(const Problem& problem, std::uint32_t steps,
                                    const std::vector<Move>& longer, unsigned detour,
                                    RandomStream random);
std::unique_ptr<Search> make_genetic(const Problem& problem, std::uint32_t steps,
                                     const SearchOptions& options, RandomStream random);

/// These always succeed, in however many steps. The second is for messages to everyone.
std::vector<Move> first_fit(const Problem& problem);
std::vector<Move> spread(const Problem& problem, RandomStream& random);

struct Found {
  std::vector<Move> moves;
  bool symmetric = false;
};

/// Lowers the steps until the bound or the time limit. All ranks call it, and get the same.
Found find_schedule(const Problem& problem, const std::optional<Symmetry>& symmetry,
                    std::uint32_t bound, const SearchOptions& options);

}  // namespace flitloom::detail::schedule
