// Takes a message in conflict off the schedule, and puts it back by the cheapest way through space
// and time. A slot gets dearer each time that it is fought over.
#include <algorithm>

#include "schedule/search.hpp"

namespace flitloom::detail::schedule {
namespace {

class Repair final : public Search {
 public:
  Repair(const Problem& problem, std::uint32_t steps, const std::vector<Move>& longer,
         unsigned detour, RandomStream random)
      : problem_(problem),
        graph_(*problem.graph),
        steps_(steps),
        detour_(detour),
        random_(random),
        ways_(problem.messages.size()),
        users_(graph_.arcs.size() * steps),
        prices_(users_.size(), 1) {
    for (const Move& move : longer) {
      ways_[move.message].push_back(move);
    }
    for (std::uint32_t message = 0; message < ways_.size(); ++message) {
      if (steps_of(ways_[message]) > steps) {
        ways_[message].clear();
        suspects_.push_back(message);
      }
      take(message);
    }
  }

  std::optional<std::vector<Move>> advance() override {
    constexpr std::size_t work_of_a_round = 2'000'000;
    for (work_ = 0; !suspects_.empty() && work_ < work_of_a_round; ++work_) {
      std::swap(suspects_[random_.below(static_cast<std::uint32_t>(suspects_.size()))],
                suspects_.back());
      const std::uint32_t message = suspects_.back();
      suspects_.pop_back();
      if (ways_[message].empty() || std::ranges::any_of(ways_[message], [&](const Move& move) {
            return users_[slot(move)].size() > 1;
          })) {
        for (const Move& move : ways_[message]) {
          std::erase(users_[slot(move)], message);
        }
        route(message);
        take(message);
      }
    }
    std::vector<Move> moves;
    for (std::size_t message = 0; suspects_.empty() && message < ways_.size(); ++message) {
      moves.insert(moves.end(), ways_[message].begin(), ways_[message].end());
    }
    return suspects_.empty() ? std::optional(std::move(moves)) : std::nullopt;
  }

 private:
  static constexpr std::uint32_t waited = ~0U;

  [[nodiscard]] std::size_t slot(const Move& move) const {
    return std::size_t{problem_.resources[move.arc]} * steps_ + move.step;
  }

  // Of the users of a slot, all but its latest are suspects.
  void take(std::uint32_t message) {
    for (const Move& move : ways_[message]) {
      std::vector<std::uint32_t>& users = users_[slot(move)];
      if (!users.empty()) {
        suspects_.push_back(users.back());
        prices_[slot(move)] += 1;
      }
      users.push_back(message);
    }
  }

  void route(std::uint32_t message) {
    constexpr double hop_price = 0.1;
    const RouterId start = problem_.start(message);
    const RouterId end = problem_.end(message);
    const auto& distances = graph_.distances;
    std::vector<std::uint32_t> arcs;
    for (std::uint32_t arc = 0; arc < graph_.arcs.size(); ++arc) {
      const auto& [from, to, port] = graph_.arcs[arc];
      if (from != end && to != start &&
          distances[start][from] + 1 + distances[to][end] <= distances[start][end] + detour_) {
        arcs.push_back(arc);
      }
    }
    const std::size_t routers = graph_.routers();
    std::vector<double> costs(routers, HUGE_VAL);
    costs[start] = 0;
    came_by_.assign(routers * steps_, waited);
    for (std::uint32_t step = 0; step < steps_; ++step) {
      const std::vector<double> before = costs;
      for (const std::uint32_t arc : arcs) {
        const auto& [from, to, port] = graph_.arcs[arc];
        const std::size_t at = slot({message, arc, step});
        const double cost = before[from] + static_cast<double>(users_[at].size()) * prices_[at] +
                            hop_price * (1 + random_.unit());
        if (cost < costs[to]) {
          costs[to] = cost;
          came_by_[step * routers + to] = arc;
        }
      }
    }
    work_ += steps_ * (arcs.size() + routers / 4) + graph_.arcs.size();
    ways_[message].clear();
    RouterId at = end;
    for (std::uint32_t step = steps_; step-- > 0;) {
      if (const std::uint32_t arc = came_by_[step * routers + at]; arc != waited) {
        ways_[message].push_back({message, arc, step});
        at = graph_.arcs[arc].from;
      }
    }
  }

  const Problem& problem_;
  const Graph& graph_;
  std::uint32_t steps_;
  unsigned detour_;
  RandomStream random_;
  std::vector<std::vector<Move>> ways_;
  std::vector<std::vector<std::uint32_t>> users_;
  std::vector<double> prices_;
  std::vector<std::uint32_t> suspects_;
  std::vector<std::uint32_t> came_by_;
  std::size_t work_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_repair(const Problem& problem, std::uint32_t steps,
                                    const std::vector<Move>& longer, unsigned detour,
                                    RandomStream random) {
  return std::make_unique<Repair>(problem, steps, longer, detour, random);
}

}  // namespace flitloom::detail::schedule
