#include "schedule/replay.hpp"

#include <fmt/core.h>

#include <flitloom/kernel/permanent.hpp>
#include <map>
#include <utility>

namespace flitloom::detail::schedule {
namespace {

struct Departure {
  std::uint32_t arc;
  RouterId to;
  std::uint32_t step;
};

/// By message. One that comes by twice has its departures in order.
using Table = std::multimap<std::uint32_t, Departure>;

}  // namespace

struct Replay::State {
  static constexpr bool long_reaction = true;

  Station<std::uint32_t> station;
  Recorder<Summary> arrivals;
  Recorder<Digest> digest;
  Table table;
  std::vector<std::uint32_t> fresh;
  bool copies;
  std::map<std::uint32_t, std::multimap<std::uint32_t, std::pair<std::uint32_t, RouterId>>>
      queues{};  // By arc and step.

  Tick react(Reaction& reaction) {
    station.for_each_received(reaction, [&](Address from, std::uint32_t message) {
      reaction.record(arrivals, reaction.now());
      reaction.record(digest, std::initializer_list<std::uint64_t>{message, from, station.address(),
                                                                   reaction.now()});
      fresh.push_back(message);
    });
    for (const std::uint32_t message : std::exchange(fresh, {})) {
      for (bool more = true; more && table.contains(message); more = copies) {
        const Departure departure = table.extract(table.lower_bound(message)).mapped();
        queues[departure.arc].emplace(departure.step, std::pair(message, departure.to));
      }
    }
    Tick next = never;
    for (auto& [arc, queue] : queues) {
      if (!queue.empty() && queue.begin()->first <= reaction.now()) {
        const auto [message, to] = queue.extract(queue.begin()).mapped();
        station.send(reaction, to, message);
      }
      next = queue.empty()
                 ? next
                 : std::min(next, std::max<Tick>(queue.begin()->first, reaction.now() + 1));
    }
    return next;
  }
};

class Replay::Router final : public Component<State> {
 public:
  Table table;
  std::vector<std::uint32_t> own;

  Router(const sc_core::sc_module_name& name, Replay& replay, bool copies)
      : Component(name), replay_(replay), copies_(copies) {
    terminal_(replay.exchange_);
  }

 private:
  State initial_state(Setup& setup) const override {
    return {{setup, terminal_},
            setup.recorder(replay_.arrivals_),
            setup.recorder(replay_.digest_),
            table,
            own,
            copies_};
  }

  Terminal<std::uint32_t> terminal_{"terminal"};
  const Replay& replay_;
  bool copies_;
};

Replay::Replay(const sc_core::sc_module_name& name, const Problem& problem,
               const std::vector<Move>& moves)
    : sc_module(name), moves_(moves.size()) {
  const Graph& graph = *problem.graph;
  std::vector<Router*> routers;
  for (RouterId id = 0; id < graph.routers(); ++id) {
    routers.push_back(&make_permanent<Router>(fmt::format("router_{}", id).c_str(), *this,
                                              !problem.is_personal()));
  }
  for (std::uint32_t message = 0; message < problem.messages.size(); ++message) {
    routers[problem.start(message)]->own.push_back(message);
  }
  for (const Move& move : moves) {
    routers[graph.arcs[move.arc].from]->table.emplace(
        move.message, Departure{move.arc, graph.arcs[move.arc].to, move.step});
  }
}

std::optional<std::uint64_t> Replay::steps(const Simulation& simulation) const {
  const Summary arrivals = simulation.total(arrivals_);
  return arrivals.count() == moves_ ? std::optional(arrivals.max().value_or(0)) : std::nullopt;
}

}  // namespace flitloom::detail::schedule
