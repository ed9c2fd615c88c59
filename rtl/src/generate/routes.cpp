#include "generate/routes.hpp"

#include <flitloom/hw/routing/detail/by_flow.hpp>
#include <flitloom/hw/routing/detail/probe.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <map>
#include <numeric>

namespace flitloom::detail {
namespace {

using enum GenerationError::Cause;

constexpr std::size_t most_cells = std::size_t{1} << 28U;

constexpr unsigned most_lots = 8;

/// The routing does not draw one of RouteTables::lots ways.
struct OtherLots {};

struct RoutedCell {
  std::uint32_t place;
  std::uint16_t route;
};

/// Follows packets along all of their ways.
class RouteWalker {
 public:
  RouteWalker(const VcDesign& design, RouteTables& tables)
      : design_(design), tables_(tables), visits_(tables.first_channels.back()) {}

  /// Adds the cells that the packet can meet. False if it may fail to arrive.
  bool follow(const Packet& packet, std::vector<RoutedCell>& cells) {
    ++walk_;
    open_.clear();
    enter(design_.topology->entry(packet.source), first_vcs(design_, packet).mask(), packet);
    while (!open_.empty()) {
      const Step step = open_.back();
      open_.pop_back();
      if (!find_entry(step)) {
        return false;
      }
      const std::size_t channel = channel_of(step.input, step.vc);
      const std::uint16_t number = number_of(entry_);
      if (const std::uint16_t before = std::exchange(visits_[channel].route, number);
          before != 0 && before != number) {
        throw GenerationError(unsteady_routing, "");
      }
      cells.push_back(
          {static_cast<std::uint32_t>(packet.destination * visits_.size() + channel), number});
    }
    return true;
  }

 private:
  struct Step {
    RouterPort input;
    unsigned vc;
    Packet packet;
  };

  struct Answer {
    TableRoute route;  ///< It has no ports if the routing knows no way.
    Packet packet;
    bool has_drawn;
  };

  struct Visit {
    std::uint64_t walk = 0;
    std::vector<std::uint32_t> notes{};  ///< What the routing had noted in the packet each time.
    std::uint16_t route = 0;
  };

  [[nodiscard]] std::size_t channel_of(RouterPort input, unsigned vc) const {
    return tables_.first_channels[input.router] + input.port * design_.vcs + vc;
  }

  static std::uint32_t notes_of(const Packet& packet) {
    return std::uint32_t{packet.via} << 5U | packet.phase;
  }

  void enter(RouterPort input, std::uint64_t vcs, const Packet& packet) {
    const std::uint32_t notes = notes_of(packet);
    for_each_bit(vcs, [&](unsigned vc) {
      Visit& visit = visits_[channel_of(input, vc)];
      if (std::exchange(visit.walk, walk_) != walk_) {
        visit.notes.clear();
        visit.route = 0;
      }
      if (std::ranges::count(visit.notes, notes) == 0) {
        visit.notes.push_back(notes);
        open_.push_back({input, vc, packet});
      }
    });
  }

  bool leave(RouterId router, std::uint64_t ports, std::uint64_t vcs, Packet packet) {
    bool leads_on = true;
    ++packet.hops;
    for_each_bit(ports, [&](unsigned port) {
      const Channel next = design_.topology->channel({router, port});
      if (next.to == Channel::To::router) {
        enter({next.id, next.input}, vcs, packet);
      } else if (next.to == Channel::To::nothing || next.id != packet.destination) {
        leads_on = false;
      }
    });
    return leads_on;
  }

  /// Fills entry_, and goes on along each of its routes. A lot is a range of random numbers, both
  /// of whose ends must give the same answer.
  bool find_entry(const Step& step) {
    const std::uint64_t range = ~std::uint64_t{0} / tables_.lots;
    entry_.clear();
    for (unsigned lot = 0; lot < tables_.lots; ++lot) {
      const auto [route, packet, has_drawn] = ask(step, lot * range + most_lots);
      if (has_drawn) {
        const Answer last = ask(step, (lot + 1) * range - most_lots);
        if (tables_.lots == 1 || last.route != route || notes_of(last.packet) != notes_of(packet)) {
          throw OtherLots();
        }
      }
      if (route.ports == 0 || !leave(step.input.router, route.ports, route.vcs, packet) ||
          !leave(step.input.router, route.escape_port, route.escape_vcs, packet)) {
        return false;
      }
      entry_.push_back(route);
      if (!has_drawn) {
        break;
      }
    }
    return true;
  }

  /// What the routing says if the next random bits are `drawn`.
  [[nodiscard]] Answer ask(const Step& step, std::uint64_t drawn) const {
    using State = std::array<std::uint64_t, 2>;
    const RouterPort input = step.input;
    Packet packet = step.packet;
    const State before = {0, std::rotr(drawn, 17)};
    auto random = std::bit_cast<RandomStream>(before);
    const RoutingHabits loads;
    const bool from_node = packet.hops == 0;
    Choices choices;
    try {
      choices = design_.routing->route(
          {input.router, input.port, step.vc, design_.vcs_for(packet), random, loads}, packet);
    } catch (const ModelError&) {
      return {};
    }
    auto drawn_once = std::bit_cast<RandomStream>(before);
    drawn_once.bits();
    const bool has_drawn = std::bit_cast<State>(random) != before;
    if (loads.reads_loads ||
        (has_drawn && std::bit_cast<State>(random) != std::bit_cast<State>(drawn_once))) {
      throw GenerationError(unsteady_routing, "");
    }
    const bool escapes = choices.escape_vcs.count > 0;
    const auto turns = [&] {
      const bool to_node =
          design_.topology->channel({input.router, lowest_bit(choices.ports)}).to !=
          Channel::To::router;
      return turn_cycles(design_, {input.port, choices.ports, from_node, to_node}) > 0;
    };
    return {{choices.ports, choices.vcs.mask(), escapes ? bit(choices.escape_port) : 0,
             choices.escape_vcs.mask(), choices.enters_ring(), escapes && !choices.take_occupied,
             choices.room == Choices::Room::empty_escape,
             design_.turn_cycles > 0 && choices.ports != 0 && turns()},
            packet,
            has_drawn};
  }

  std::uint16_t number_of(const TableEntry& own) {
    const auto [entry, is_new] = numbers_.try_emplace(own, tables_.entries.size() + 1);
    if (is_new && tables_.entries.size() == std::numeric_limits<std::uint16_t>::max()) {
      throw GenerationError(large_tables, "it has more than 65,535 different routes");
    }
    if (is_new) {
      tables_.entries.push_back(own);
    }
    return entry->second;
  }

  const VcDesign& design_;
  RouteTables& tables_;
  TableEntry entry_;
  std::vector<Visit> visits_;  // By input channel.
  std::uint64_t walk_ = 0;
  std::vector<Step> open_;
  std::map<TableEntry, std::uint16_t> numbers_;
};

/// The first group that has no other route in any of those cells, which may be a new one.
std::uint16_t join_group(std::vector<RouteTables::Cells>& groups, std::size_t size,
                         const std::vector<RoutedCell>& cells) {
  auto group = std::ranges::find_if(groups, [&](const RouteTables::Cells& known) {
    return std::ranges::all_of(cells, [&](const RoutedCell& cell) {
      return known[cell.place] == 0 || known[cell.place] == cell.route;
    });
  });
  if (group == groups.end()) {
    if ((groups.size() + 1) * size > most_cells) {
      throw GenerationError(large_tables, "its ways differ between too many sources");
    }
    group = groups.emplace(group, size);
  }
  for (const RoutedCell& cell : cells) {
    (*group)[cell.place] = cell.route;
  }
  return static_cast<std::uint16_t>(group - groups.begin());
}

}  // namespace

VcRange first_vcs(const VcDesign& design, const Packet& packet) {
  const bool by_flow = design.selection == Selection::flow ||
                       is_among(packet, design.ordered_classes, design.classes());
  return by_flow ? vc_of_flow(packet, design.vcs_for(packet)) : design.vcs_for(packet);
}

RouteTables::RouteTables(const VcDesign& design, const std::vector<PacketKind>& kinds)
    : classes(design.classes()), sides(design.topology->node_sides()), first_channels{0} {
  const NodeId nodes = design.topology->nodes();
  if (std::accumulate(sides.begin(), sides.end(), 1U, std::multiplies()) != nodes) {
    sides = {nodes};
  }
  for (RouterId router = 0; router < design.topology->routers(); ++router) {
    first_channels.push_back(first_channels.back() + design.topology->ports(router) * design.vcs);
  }
  if (first_channels.back() * nodes > most_cells) {
    throw GenerationError(large_tables, "it has too many channels for so many nodes");
  }
  for (; lots <= most_lots; ++lots) {
    try {
      fill(design, kinds);
      return;
    } catch (const OtherLots&) {
      entries.clear();
      cells.clear();
    }
  }
  throw GenerationError(unsteady_routing, "");
}

void RouteTables::fill(const VcDesign& design, const std::vector<PacketKind>& kinds) {
  const NodeId nodes = design.topology->nodes();
  groups.resize(std::size_t{nodes} * classes * packet_kinds);
  reached.assign(std::size_t{nodes} * nodes, true);
  RouteWalker walker(design, *this);
  std::vector<RoutedCell> met;
  for (std::size_t sender = 0; sender < std::size_t{nodes} * classes; ++sender) {
    Packet packet{.source = static_cast<NodeId>(sender / classes),
                  .sequence = static_cast<std::uint32_t>(sender % classes)};
    std::map<std::uint64_t, std::uint16_t> by_vcs;
    for (const PacketKind kind : kinds) {
      packet.set_kind(kind);
      const auto [group, is_new] = by_vcs.try_emplace(design.vcs_for(packet).mask());
      met.clear();
      for (packet.destination = 0; is_new && packet.destination < nodes; ++packet.destination) {
        if (const std::size_t before = met.size(); !walker.follow(packet, met)) {
          met.resize(before);
          reached[packet.source * nodes + packet.destination] = false;
        }
      }
      if (is_new) {
        group->second = join_group(cells, first_channels.back() * nodes, met);
      }
      groups[sender * packet_kinds + static_cast<unsigned>(kind)] = group->second;
    }
  }
}

}  // namespace flitloom::detail
