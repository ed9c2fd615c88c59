#include "routing/failure_plan.hpp"

#include <fmt/core.h>

#include <flitloom/kernel/errors.hpp>
#include <set>

namespace flitloom::detail {

FailurePlan::FailurePlan(const Topology& topology, std::span<const LinkFailure> failures)
    : windows_(topology.routers()) {
  std::set<Cycle> cycles = {0, never};
  std::vector<std::pair<RouterPort, const LinkFailure*>> outputs;
  for (const LinkFailure& failure : failures) {
    const auto [one, other] = failure.routers;
    const std::size_t before = outputs.size();
    for (const auto& [from, to] : {std::pair(one, other), std::pair(other, one)}) {
      for (unsigned port = 0; from < topology.routers() && port < topology.ports(from); ++port) {
        if (const Channel next = topology.channel({from, port});
            next.to == Channel::To::router && next.id == to) {
          outputs.emplace_back(RouterPort{from, port}, &failure);
          windows_[to].push_back({next.input, failure.from,
                                  std::max(failure.until, failure.until + next.latency_cycles)});
        }
      }
    }
    if (outputs.size() == before) {
      throw ModelError(fmt::format("no link joins routers {} and {} of the {}", one, other,
                                   topology.description()));
    }
    cycles.insert({failure.from, failure.until});
  }
  changes.assign(cycles.begin(), cycles.end());
  for (const Cycle now : changes) {
    PortSets own(topology.routers());
    for (const auto& [output, failure] : outputs) {
      const bool is_dead = now == never || (failure->from <= now && now < failure->until);
      own[output.router] |= is_dead ? bit(output.port) : 0;
    }
    states_.push_back(static_cast<unsigned>(std::ranges::find(dead, own) - dead.begin()));
    if (states_.back() == dead.size()) {
      dead.push_back(std::move(own));
    }
    if (dead.size() > max_states) {
      throw ModelError(fmt::format(
          "the failures give more than {} different sets of dead links, which is the limit",
          max_states));
    }
  }
}

}  // namespace flitloom::detail
