#include "search/proposals.hpp"

#include <algorithm>

#include "search/frontier.hpp"
#include "search/predictor.hpp"

namespace flitloom::cli {
namespace {

constexpr std::size_t pool_for_each_proposal = 40;
constexpr std::size_t one_at_random_in = 8;
constexpr std::size_t least_parents = 8;

/// Guesses each measure of a design, and whether it is sound.
class Surrogate {
 public:
  struct Guess {
    double soundness;
    std::vector<Values> by_tree;
  };

  Surrogate(const Space& space, const Goals& goals, const Candidates& candidates,
            RandomStream& random)
      : predictors_(goals.measures.size()) {
    std::vector<Sample> verdicts;
    std::vector<std::vector<Sample>> samples(predictors_.size());
    for (const Candidate& one : candidates) {
      if (!one.is_sound() || one.stage > Stage::look) {
        verdicts.push_back({&one.genes, one.seems_sound() ? 1.0 : 0.0});
      }
      // The huge latency of a saturated design would bend the trend.
      const Values& values = one.seems_sound() ? one.likely : one.at(Stage::look);
      for (std::size_t measure = 0; measure < values.size(); ++measure) {
        if (const std::optional<double>& value = values[measure]) {
          samples[measure].push_back({&one.genes, *value});
        }
      }
    }
    if (!verdicts.empty()) {
      soundness_.emplace(space, std::move(verdicts), random);
    }
    for (std::size_t measure = 0; measure < samples.size(); ++measure) {
      if (!samples[measure].empty()) {
        predictors_[measure].emplace(space, std::move(samples[measure]), random);
      }
    }
  }

  [[nodiscard]] Guess guess(const Genes& genes) const {
    Guess found{soundness_ ? soundness_->mean(genes) : 1,
                {Forest::trees, Values(predictors_.size())}};
    for (std::size_t measure = 0; measure < predictors_.size(); ++measure) {
      if (const std::optional<Predictor>& predictor = predictors_[measure]) {
        for (std::size_t tree = 0; const double vote : predictor->votes(genes)) {
          found.by_tree[tree++][measure] = vote;
        }
      }
    }
    return found;
  }

 private:
  std::optional<Forest> soundness_;
  std::vector<std::optional<Predictor>> predictors_;
};

/// The designs on the front, or else those nearest to the requirements.
std::vector<const Genes*> parents_among(std::vector<const Candidate*> sound, const Goals& goals,
                                        const Frontier& frontier) {
  const auto is_off_the_front = [&](const Candidate* one) {
    const auto score = goals.score_of(one->likely);
    return std::pair(goals.shortfall_of(one->likely), !score || frontier.beats(*score));
  };
  std::vector<std::pair<std::pair<double, bool>, std::size_t>> order;
  for (std::size_t index = 0; index < sound.size(); ++index) {
    order.emplace_back(is_off_the_front(sound[index]), index);
  }
  std::ranges::sort(order);
  std::vector<const Genes*> parents;
  for (const auto& [off, index] : order) {
    if (off == std::pair(0.0, false) || (frontier.empty() && parents.size() < least_parents)) {
      parents.push_back(&sound[index]->genes);
    }
  }
  return parents;
}

/// Relatives of the parents, and some strangers. It adds them to `taken`.
std::vector<Genes> pool_of(std::size_t size, const Space& space,
                           const std::vector<const Genes*>& parents, std::set<Genes>& taken,
                           RandomStream& random) {
  std::vector<Genes> pool;
  for (std::size_t attempt = 0; attempt < size && !parents.empty(); ++attempt) {
    Genes child = *one_of(parents, random);
    if (random.chance(0.5)) {
      child = space.crossed(std::move(child), *one_of(parents, random), random);
    }
    while (taken.contains(child) && !random.chance(1.0 / one_at_random_in)) {
      child = space.mutated(std::move(child), random);
    }
    if (taken.insert(child).second) {
      pool.push_back(std::move(child));
    }
  }
  for (Genes& genes : space.others(size / 2, taken, random)) {
    taken.insert(genes);
    pool.push_back(std::move(genes));
  }
  return pool;
}

}  // namespace

std::vector<Genes> propose(std::size_t count, const Space& space, Goals goals,
                           const Candidates& candidates, RandomStream& random) {
  // Until some design has run, the requirements that a look can judge must lead the way alone.
  std::erase_if(goals.requirements, [&](const Requirement& requirement) {
    return std::ranges::none_of(candidates, [&](const Candidate& one) {
      return one.is_sound() && one.likely[requirement.measure];
    });
  });
  std::set<Genes> taken;
  std::vector<const Candidate*> sound;
  std::vector<const Values*> values;
  for (const Candidate& one : candidates) {
    taken.insert(one.genes);
    if (one.seems_sound()) {
      sound.push_back(&one);
      values.push_back(&one.likely);
    }
  }
  std::vector<Genes> chosen = candidates.empty()
                                  ? space.spread(count, random)
                                  : space.others(count / one_at_random_in, taken, random);
  std::erase_if(chosen, [&](const Genes& genes) { return !taken.insert(genes).second; });
  Frontier frontier(goals, values);
  const std::vector<Genes> pool = pool_of(pool_for_each_proposal * count, space,
                                          parents_among(sound, goals, frontier), taken, random);
  const Surrogate surrogate(space, goals, candidates, random);
  std::vector<Surrogate::Guess> guesses;
  guesses.reserve(pool.size());
  for (const Genes& genes : pool) {
    guesses.push_back(surrogate.guess(genes));
  }
  // Each tree has a front of its own, to which its guesses for the chosen designs are added.
  std::vector<Frontier> frontiers(Forest::trees, frontier);
  take_greedily(
      count - chosen.size(), pool.size(),
      [&](std::size_t index) {
        constexpr double any_gain = 1e-9;  // Without one, the soundest goes first.
        double sum = any_gain;
        for (std::size_t tree = 0; tree < Forest::trees; ++tree) {
          sum += frontiers[tree].gain(guesses[index].by_tree[tree]);
        }
        return guesses[index].soundness * sum;
      },
      [&](std::size_t index) {
        chosen.push_back(pool[index]);
        for (std::size_t tree = 0; tree < Forest::trees; ++tree) {
          frontiers[tree].add(guesses[index].by_tree[tree]);
        }
      });
  return chosen;
}

}  // namespace flitloom::cli
