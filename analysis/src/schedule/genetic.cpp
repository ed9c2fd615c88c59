// GAroute (Staroba, section 5.2). A gene is one message's path and the steps of its hops.
#include <algorithm>

#include "schedule/search.hpp"

namespace flitloom::detail::schedule {
namespace {

class Genetic final : public Search {
 public:
  Genetic(const Problem& problem, std::uint32_t steps, const SearchOptions& options,
          RandomStream random)
      : problem_(problem),
        graph_(*problem.graph),
        steps_(steps),
        options_(options),
        random_(random),
        uses_(graph_.arcs.size() * steps),
        starts_{0} {
    for (std::uint32_t message = 0; message < problem.messages.size(); ++message) {
      starts_.push_back(
          starts_.back() +
          std::min(graph_.distances[problem.start(message)][problem.end(message)] + options.detour,
                   steps));
    }
    population_.resize(options.population);
    for (Individual& one : population_) {
      one.moves.resize(starts_.back());
      for (std::uint32_t message = 0; message < problem.messages.size(); ++message) {
        draw(one, message);
      }
      judge(one);
    }
    std::ranges::stable_sort(population_, {}, &Individual::conflicts);
    first_conflicts_ = std::max<std::size_t>(population_[0].conflicts, 1);
  }

  std::optional<std::vector<Move>> advance() override {
    constexpr std::size_t work_of_a_round = 1'000'000;
    for (std::size_t work = 0; population_[0].conflicts > 0 && work < work_of_a_round;
         work += population_.size() * starts_.back()) {
      breed();
    }
    std::vector<Move> moves = population_[0].moves;
    std::erase_if(moves, [](const Move& move) { return move.arc == unused; });
    return population_[0].conflicts == 0 ? std::optional(std::move(moves)) : std::nullopt;
  }

  [[nodiscard]] std::vector<Move> emigrant() const override { return population_[0].moves; }

  void welcome(const std::vector<Move>& immigrant) override {
    population_.back().moves = immigrant;
    judge(population_.back());
    std::ranges::stable_sort(population_, {}, &Individual::conflicts);
  }

 private:
  static constexpr std::uint32_t unused = ~0U;

  /// Each gene has room for its longest path.
  struct Individual {
    std::vector<Move> moves;
    std::size_t conflicts = 0;
    std::uint32_t culprit = 0;  // A gene that is in conflict.
  };

  std::uint32_t below(std::size_t bound) {
    return random_.below(static_cast<std::uint32_t>(bound));
  }

  /// A path is drawn hop by hop, so no list of all paths is needed.
  void draw(Individual& one, std::uint32_t message) {
    const RouterId end = problem_.end(message);
    Move* const gene = one.moves.data() + starts_[message];
    const std::uint32_t room = starts_[message + 1] - starts_[message];
    const std::uint32_t most =
        below(2) == 0 ? room : graph_.distances[problem_.start(message)][end];
    std::fill_n(gene, room, Move{message, unused, 0});
    std::uint32_t hops = 0;
    for (RouterId at = problem_.start(message); at != end; at = graph_.arcs[gene[hops++].arc].to) {
      std::size_t candidates = 0;
      for (const std::uint32_t arc : graph_.out[at]) {
        if (hops + 1 + graph_.distances[graph_.arcs[arc].to][end] <= most &&
            below(++candidates) == 0) {
          gene[hops].arc = arc;
        }
      }
    }
    for (std::uint32_t step = 0, hop = 0; hop < hops; ++step) {
      if (below(steps_ - step) < hops - hop) {
        gene[hop++].step = step;
      }
    }
  }

  /// In time linear in the hops.
  void judge(Individual& one) {
    const auto uses = [&](const Move& move) -> std::uint32_t& {
      return uses_[std::size_t{problem_.resources[move.arc]} * steps_ + move.step];
    };
    one.conflicts = 0;
    for (const Move& move : one.moves) {
      one.conflicts += move.arc != unused ? uses(move)++ : 0;
    }
    std::size_t culprits = 0;
    for (const Move& move : one.moves) {
      one.culprit = move.arc != unused && uses(move) > 1 && below(++culprits) == 0 ? move.message
                                                                                   : one.culprit;
    }
    for (const Move& move : one.moves) {
      move.arc != unused ? void(uses(move) = 0) : void();
    }
  }

  // The population is sorted, so the lowest number wins.
  const Individual& tournament() {
    std::uint32_t winner = unused;
    for (unsigned round = 0; round < options_.tournament; ++round) {
      winner = std::min(winner, below(population_.size()));
    }
    return population_[winner];
  }

  void breed() {
    constexpr std::size_t slowest = 16;
    const std::size_t genes = problem_.messages.size();
    // The rate is halved whenever the least number of conflicts has been.
    const double rate =
        options_.mutation /
        static_cast<double>(std::min(
            std::bit_floor(std::max<std::size_t>(first_conflicts_ / population_[0].conflicts, 1)),
            slowest));
    std::vector<Individual> next(population_.begin(), population_.begin() + options_.elite);
    while (next.size() < population_.size()) {
      Individual& child = next.emplace_back(tournament());
      const std::vector<Move>& other = tournament().moves;
      const std::uint32_t cut = starts_[below(genes)];
      std::copy(other.begin() + cut, other.end(), child.moves.begin() + cut);
      draw(child, child.culprit);
      for (std::uint32_t message = 0; message < genes; ++message) {
        random_.unit() < rate ? draw(child, message) : void();
      }
      judge(child);
    }
    // Among equals the young come first, which lets the search drift.
    std::ranges::reverse(next);
    std::ranges::stable_sort(next, {}, &Individual::conflicts);
    population_ = std::move(next);
  }

  const Problem& problem_;
  const Graph& graph_;
  std::uint32_t steps_;
  SearchOptions options_;
  RandomStream random_;
  std::vector<std::uint32_t> uses_;
  std::vector<std::uint32_t> starts_;
  std::vector<Individual> population_;
  std::size_t first_conflicts_;
};

}  // namespace

std::unique_ptr<Search> make_genetic(const Problem& problem, std::uint32_t steps,
                                     const SearchOptions& options, RandomStream random) {
  return std::make_unique<Genetic>(problem, steps, options, random);
}

}  // namespace flitloom::detail::schedule
