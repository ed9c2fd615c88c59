// The load on groups of links that packets cannot avoid, however they spread: all links together,
// and those out of and into each router.
#pragma once

#include <algorithm>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <span>

namespace flitloom::detail {

/// For a routing whose ways between two nodes are equally long.
class LinkGroups {
 public:
  struct Busiest {
    double load;
    std::string name;
  };

  LinkGroups(const Topology& topology, const OutputNumbers& outputs)
      : topology_(topology), rates_(all() + 1), flits_{rates_, rates_} {
    for (std::uint32_t output = 0; output < outputs.size(); ++output) {
      if (const Channel& link = outputs.channel(output); link.to == Channel::To::router) {
        const RouterPort port = outputs.output(output);
        for (const std::size_t group : {out_of(port.router), into(link.id), all()}) {
          rates_[group] += topology.link_flit_rate(port);
        }
      }
    }
  }

  /// One half of the samples finds the busiest router, and the other measures it.
  void add(std::size_t half, std::span<const RouterPort> path, double flits) {
    if (path.size() > 1) {
      flits_[half][out_of(path.front().router)] += flits;
      flits_[half][into(path.back().router)] += flits;
      flits_[half][all()] += flits * static_cast<double>(path.size() - 1);
    }
  }

  [[nodiscard]] Busiest busiest() const {
    const auto load = [&](std::size_t half, std::size_t group) {
      return rates_[group] > 0 ? flits_[half][group] / rates_[group] : 0;
    };
    std::size_t group = 0;
    for (std::size_t other = 1; other < all(); ++other) {
      group = load(0, other) > load(0, group) ? other : group;
    }
    constexpr double chance = 1.03;
    const double together = (load(0, all()) + load(1, all())) / 2;
    if (load(1, group) <= chance * together) {
      return {together, "all links between routers together"};
    }
    return {load(1, group), (group % 2 == 0 ? "the links out of " : "the links into ") +
                                topology_.router_name(static_cast<RouterId>(group / 2))};
  }

 private:
  static std::size_t out_of(RouterId router) { return std::size_t{2} * router; }
  static std::size_t into(RouterId router) { return out_of(router) + 1; }
  [[nodiscard]] std::size_t all() const { return out_of(topology_.routers()); }

  const Topology& topology_;
  std::vector<double> rates_;  // By group.
  std::array<std::vector<double>, 2> flits_;
};

}  // namespace flitloom::detail
