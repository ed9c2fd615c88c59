#include <fmt/core.h>

#include <flitloom/hw/topology/dragonfly.hpp>
#include <flitloom/kernel/errors.hpp>

namespace flitloom {
namespace {

/// Numbers the members of a set as one of them sees the others, and back.
std::uint32_t rank_among_others(std::uint32_t self, std::uint32_t other) {
  return other - (other > self ? 1 : 0);
}
std::uint32_t other_of_rank(std::uint32_t self, std::uint32_t rank) {
  return rank + (rank >= self ? 1 : 0);
}

}  // namespace

Dragonfly::Dragonfly(const DragonflyOptions& options) : options_(options) {
  if (options.router_nodes == 0 || options.group_routers == 0 || options.global_links == 0) {
    throw ModelError("a dragonfly needs at least one node, router and global link each");
  }
  const std::uint64_t needed =
      std::uint64_t{options.router_nodes} + options.group_routers - 1 + options.global_links;
  if (needed > max_ports) {
    throw ModelError(
        fmt::format("a router would have {} ports; the limit is {}", needed, max_ports));
  }
  options_.groups = options.groups == 0 ? most_groups() : options.groups;
  if (groups() < 2 || groups() > most_groups()) {
    throw ModelError(fmt::format("the global links of a group can join 2 to {} groups, not {}",
                                 most_groups(), groups()));
  }
}

unsigned Dragonfly::local_port(RouterId from, RouterId to) const {
  return options_.router_nodes + rank_among_others(from, to) -
         group_of(from) * options_.group_routers;
}

RouterPort Dragonfly::global_port(std::uint32_t group, std::uint32_t link) const {
  return {group * options_.group_routers + link / options_.global_links,
          first_global_port() + link % options_.global_links};
}

RouterPort Dragonfly::gateway(std::uint32_t group, std::uint32_t other) const {
  return global_port(group, rank_among_others(group, other));
}

// A group's links go round the other groups for as many whole rounds as they last. The spare ones
// lead in pairs to the nearest groups up and down a ring of groups, and an odd one across it.
std::optional<RouterPort> Dragonfly::far_end(std::uint32_t group, std::uint32_t link) const {
  const std::uint32_t others = groups() - 1;
  const std::uint32_t links = most_groups() - 1;
  const std::uint32_t in_rounds = links - links % others;
  if (link < in_rounds) {
    const std::uint32_t other = other_of_rank(group, link % others);
    return global_port(other, link - link % others + rank_among_others(other, group));
  }
  const std::uint32_t spare = link - in_rounds;
  const bool upwards = spare % 2 == 0;
  if (!upwards || link + 1 < links) {
    const std::uint32_t distance = spare / 2 + 1;
    return global_port((group + (upwards ? distance : groups() - distance)) % groups(),
                       upwards ? link + 1 : link - 1);
  }
  const std::uint32_t half = groups() / 2;
  if (group == 2 * half) {
    return std::nullopt;
  }
  return global_port(group < half ? group + half : group - half, link);
}

unsigned Dragonfly::port_towards(RouterId from, RouterId to) const {
  if (group_of(from) == group_of(to)) {
    return local_port(from, to);
  }
  const RouterPort out = gateway(group_of(from), group_of(to));
  return out.router == from ? out.port : local_port(from, out.router);
}

Channel Dragonfly::channel(RouterPort output) const {
  const std::uint32_t group = group_of(output.router);
  const std::uint32_t member = output.router % options_.group_routers;
  if (output.port < options_.router_nodes) {
    return {Channel::To::node, output.router * options_.router_nodes + output.port, 0,
            options_.node_link_cycles};
  }
  if (!is_global(output.port)) {
    const RouterId to =
        output.router - member + other_of_rank(member, output.port - options_.router_nodes);
    return {Channel::To::router, to, local_port(to, output.router), options_.link_cycles};
  }
  const auto far =
      far_end(group, member * options_.global_links + output.port - first_global_port());
  return far ? Channel{Channel::To::router, far->router, far->port, options_.global_link_cycles}
             : Channel{};
}

std::string Dragonfly::description() const {
  return fmt::format("dragonfly of {} groups with {} nodes", groups(), nodes());
}

std::string Dragonfly::router_name(RouterId router) const {
  return fmt::format("router_{}_{}", group_of(router), router % options_.group_routers);
}

}  // namespace flitloom
