#include <fmt/core.h>

#include <flitloom/testbench/axi/detail/coverage.hpp>

namespace flitloom::detail::axi {
namespace {

constexpr std::array<std::uint32_t, 4> shortest_of_class = {1, 2, 17, 256};

using Points = std::vector<std::pair<std::string, std::uint64_t>>;

void add_shapes(Points& points, const Plan& plan, const std::string& way, Channel channel,
                const Coverage::Direction& own) {
  const auto any_has = [&](Signal signal) {
    return std::ranges::any_of(plan.design.ports, [&](const Port& port) {
      return port.has_manager && port.has(channel, signal) &&
             (signal != size || port.data_bytes > 1);
    });
  };
  const bool has_bursts = any_has(len) && plan.max_beats > 1;
  for (const Burst::Kind kind : {Burst::incr, Burst::fixed, Burst::wrap}) {
    for (unsigned cross = 0; cross < 4; ++cross) {
      const bool narrow = (cross & 2U) != 0;
      const bool unaligned = (cross & 1U) != 0;
      if ((kind == Burst::incr ||
           (has_bursts && any_has(burst) &&
            plan.allows(kind == Burst::fixed ? Liberty::fixed : Liberty::wrap))) &&
          (!narrow || (any_has(size) && plan.allows(Liberty::narrow))) &&
          (!unaligned || (kind != Burst::wrap && plan.allows(Liberty::unaligned)))) {
        points.emplace_back(
            fmt::format("{}.{}_{}_{}", way, Burst::kind_names.at(kind), narrow ? "narrow" : "full",
                        unaligned ? "unaligned" : "aligned"),
            own.shapes.at(kind).at(cross));
      }
    }
  }
  for (std::size_t index = 0; has_bursts && index < shortest_of_class.size(); ++index) {
    if (shortest_of_class.at(index) <= plan.max_beats) {
      points.emplace_back(fmt::format("{}.beats_from_{}", way, shortest_of_class.at(index)),
                          own.lengths.at(index));
    }
  }
  if (plan.ranges.back().last >= page_bytes - 1) {
    points.emplace_back(way + ".ends_at_4_kib", own.page_ends);
  }
}

}  // namespace

Coverage::Coverage(const Plan& plan) : stalls(plan.design.ports.size()) {
  for (Direction& own : directions) {
    own.paths.resize(plan.design.managers * (plan.targets() + 1));
  }
}

void Coverage::count(const Plan& plan, const Burst& burst, std::uint32_t target) {
  Direction& own = directions[burst.writes ? 1 : 0];
  ++own.paths[burst.manager * (plan.targets() + 1) + target];
  const bool narrow = burst.beat_bytes() < plan.design.ports[burst.manager].data_bytes;
  ++own.shapes[burst.kind][(narrow ? 2U : 0U) + (burst.address != burst.aligned() ? 1U : 0U)];
  ++own.lengths[static_cast<std::size_t>(std::ranges::upper_bound(shortest_of_class, burst.beats) -
                                         shortest_of_class.begin() - 1)];
  own.page_ends += (burst.last() + 1) % page_bytes == 0 ? 1U : 0U;
}

Points Coverage::points(const Plan& plan) const {
  const std::vector<Port>& ports = plan.design.ports;
  const bool is_stream = plan.design.is_stream();
  const bool has_gaps = plan.allows(Liberty::unmapped) &&
                        std::ranges::count(plan.ranges, plan.targets(), &Range::target) > 0;
  Points points;
  for (const bool writes : {false, true}) {
    const Direction& own = directions[writes ? 1 : 0];
    const std::string way = is_stream ? "packet" : writes ? "write" : "read";
    const std::size_t before = points.size();
    for (std::size_t manager = 0; manager < plan.design.managers; ++manager) {
      for (std::uint32_t target = 0; target < plan.targets() + (has_gaps ? 1 : 0); ++target) {
        if (plan.connects(manager, target, writes)) {
          points.emplace_back(fmt::format("{}.{}_to_{}", way, ports[manager].name,
                                          target == plan.targets() ? "unmapped"
                                          : plan.is_memory()       ? "memory"
                                                                   : plan.port_of(target).name),
                              own.paths[manager * (plan.targets() + 1) + target]);
        }
      }
    }
    if (points.size() == before || is_stream) {
      continue;
    }
    add_shapes(points, plan, way, plan.channel_of(writes), own);
    const auto any_subordinate_has = [&](Signal signal) {
      return std::ranges::any_of(ports, [&](const Port& port) {
        return !port.has_manager && port.has(writes ? b : r, signal);
      });
    };
    if (plan.allows(Liberty::errors) && any_subordinate_has(resp)) {
      points.emplace_back(way + ".slverr", own.responses[slverr]);
    }
    if (plan.targets() > 1) {
      points.emplace_back(way + ".one_id_at_two_targets", own.ids_at_two_targets);
    }
    if (plan.allows(Liberty::reordering) && any_subordinate_has(id)) {
      points.emplace_back(way + ".answered_out_of_order", own.reordered);
    }
    if (!writes && plan.allows(Liberty::interleaving) && any_subordinate_has(id)) {
      points.emplace_back("read.interleaved", interleaved);
    }
    if (writes && plan.allows(Liberty::early_data)) {
      points.emplace_back("write.data_before_address", early_data);
    }
  }
  for (std::size_t port = 0; port < ports.size(); ++port) {
    for (const Channel channel : {aw, w, b, ar, r, t}) {
      if (ports[port].has(channel, ready) && plan.allows(Liberty::stalls)) {
        points.emplace_back(
            fmt::format("stalled.{}_{}", ports[port].name, channel_names.at(channel)),
            stalls[port].at(channel));
      }
    }
  }
  if (plan.allows(Liberty::resets)) {
    points.emplace_back("reset_in_traffic", resets_in_traffic);
  }
  return points;
}

}  // namespace flitloom::detail::axi
