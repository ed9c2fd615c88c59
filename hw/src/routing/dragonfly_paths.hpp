// The paths of a dragonfly in which two groups may be joined by several links or by none, and in
// which links within a group may have failed.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/dragonfly.hpp>
#include <memory>
#include <span>
#include <vector>

namespace flitloom::detail {

class DragonflyPaths {
 public:
  /// `working` is the dragonfly without its failed links. Throws ModelError if a group has fallen
  /// apart, or if two groups are more than two global links apart.
  DragonflyPaths(const Dragonfly& whole, const Topology& working);

  [[nodiscard]] const Dragonfly& fly() const { return fly_; }
  [[nodiscard]] bool joins_all_groups() const { return joins_all_; }

  /// The outputs of one group that lead to another.
  [[nodiscard]] std::span<const RouterPort> links(std::uint32_t from, std::uint32_t to) const {
    return links_[from * fly_.groups() + to];
  }

  /// Whether a packet can go from one group through a second to a third.
  [[nodiscard]] bool leads_through(std::uint32_t from, std::uint32_t via, std::uint32_t to) const {
    return !links(from, via).empty() && !links(via, to).empty();
  }

  /// The next port towards another router of the same group or of one that is joined to it. Among
  /// several global links, `choice` picks one; a packet must keep its value.
  [[nodiscard]] unsigned port_towards(RouterId from, RouterId to, std::uint64_t choice) const;

 private:
  void find_local_paths(std::uint32_t group);
  void check_groups();

  Dragonfly fly_;
  std::uint32_t members_;
  std::vector<std::vector<RouterPort>> links_;
  std::vector<std::uint8_t> local_ports_;  // By router, and by member of its group.
  bool joins_all_ = true;
};

/// Throws ModelError for any other topology.
std::shared_ptr<const Routing> make_dragonfly_valiant(const Topology& topology);

}  // namespace flitloom::detail
