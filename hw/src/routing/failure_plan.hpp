// Which links are dead at which time.
#pragma once

#include <algorithm>
#include <flitloom/hw/routing/detail/graph_routing.hpp>

#include "routing/path_table.hpp"

namespace flitloom::detail {

/// A *state* is one of the different sets of dead links.
class FailurePlan {
 public:
  static constexpr std::size_t max_states = 256;

  /// Throws ModelError for a pair of routers that no link joins, or past the limit.
  FailurePlan(const Topology& topology, std::span<const LinkFailure> failures);

  /// The state at `never` lacks every link that fails at any time.
  [[nodiscard]] unsigned state_at(Cycle now) const {
    return states_[static_cast<std::size_t>(std::ranges::upper_bound(changes, now) -
                                            changes.begin() - 1)];
  }

  /// Whether a packet that is routed now, and came by that input, had a flit on a dead link or in
  /// the buffer behind it.
  [[nodiscard]] bool catches(RouterPort input, Cycle now, unsigned flits) const {
    return std::ranges::any_of(windows_[input.router], [&](const Window& one) {
      return one.input == input.port && now + flits > one.from && now < one.until;
    });
  }

  [[nodiscard]] const PortSets& fragile() const { return dead[states_.back()]; }

  std::vector<Cycle> changes;  ///< They begin with 0, and end with `never`.
  std::vector<PortSets> dead;  ///< By state.

 private:
  struct Window {
    unsigned input;
    Cycle from;
    Cycle until;  ///< When what was on the link as it came back has reached its end.
  };

  std::vector<unsigned> states_;              // By change.
  std::vector<std::vector<Window>> windows_;  // By router.
};

}  // namespace flitloom::detail
