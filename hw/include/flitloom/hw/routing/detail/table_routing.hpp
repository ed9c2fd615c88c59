// Routing that looks up each router and destination in a table.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::detail {

class TableRouting final : public Routing {
 public:
  static constexpr std::uint64_t max_entries = 1U << 24U;

  struct Rule {
    std::uint64_t ports = 0;
    VcRange vcs{};           ///< Counted from the packet's first channel. Empty stands for all.
    std::uint32_t line = 0;  ///< For messages.
  };

  struct Fault {
    std::uint32_t line;
    std::string text;
  };

  /// Throws ModelError past the limit. A router needs no rule for its own nodes.
  explicit TableRouting(const Topology& topology);

  /// Returns its number for assign().
  std::uint32_t add(const Rule& rule);
  void assign(RouterId router, NodeId destination, std::uint32_t rule) {
    entries_[router * exits_.size() + destination] = rule;
  }

  /// One without ports and line if none was assigned.
  [[nodiscard]] const Rule& assigned(RouterId router, NodeId destination) const {
    return rules_[entries_[router * exits_.size() + destination]];
  }

  /// The first missing entry, wrong exit or loop that a packet could meet.
  [[nodiscard]] std::optional<Fault> find_fault(const Topology& topology) const;

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override;
  [[nodiscard]] unsigned least_vcs() const override { return least_vcs_; }
  [[nodiscard]] bool adaptive() const override { return adaptive_; }

 private:
  class Search;

  [[nodiscard]] Rule rule_for(RouterId router, NodeId destination) const;

  std::vector<RouterPort> exits_;
  std::vector<Rule> rules_ = {Rule{}};
  std::vector<std::uint32_t> entries_;
  unsigned least_vcs_ = 1;
  bool adaptive_ = false;
};

}  // namespace flitloom::detail
