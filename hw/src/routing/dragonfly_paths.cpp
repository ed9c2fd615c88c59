#include "routing/dragonfly_paths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/errors.hpp>

namespace flitloom::detail {
namespace {

constexpr std::uint8_t no_local_port = 0xff;

}  // namespace

DragonflyPaths::DragonflyPaths(const Dragonfly& whole, const Topology& working)
    : fly_(whole),
      members_(whole.routers() / whole.groups()),
      links_(std::size_t{whole.groups()} * whole.groups()),
      local_ports_(std::size_t{whole.routers()} * members_, no_local_port) {
  for (RouterId router = 0; router < fly_.routers(); ++router) {
    for (unsigned port = 0; port < fly_.ports(router); ++port) {
      const Channel next = working.channel({router, port});
      if (next.to == Channel::To::router && fly_.is_global(port)) {
        links_[fly_.group_of(router) * fly_.groups() + fly_.group_of(next.id)].push_back(
            {router, port});
      } else if (next.to == Channel::To::router) {
        local_ports_[router * members_ + next.id % members_] = static_cast<std::uint8_t>(port);
      }
    }
  }
  for (std::uint32_t group = 0; group < fly_.groups(); ++group) {
    find_local_paths(group);
  }
  check_groups();
}

// A packet without a direct link follows a spanning tree until it has one. Only links of the tree
// are then followed by other local links, and a tree has no cycle to deadlock in.
void DragonflyPaths::find_local_paths(std::uint32_t group) {
  const auto port = [&](std::uint32_t from, std::uint32_t to) -> std::uint8_t& {
    return local_ports_[(group * members_ + from) * members_ + to];
  };
  std::vector<std::uint32_t> parents(members_, members_);
  std::vector<std::uint32_t> reached = {group % members_};
  parents[reached[0]] = reached[0];
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (std::uint32_t member = 0; member < members_; ++member) {
      if (parents[member] == members_ && port(reached[next], member) != no_local_port) {
        parents[member] = reached[next];
        reached.push_back(member);
      }
    }
  }
  if (reached.size() < members_) {
    throw ModelError(fmt::format("the failed links split group {}", group));
  }
  for (std::uint32_t from = 0; from < members_; ++from) {
    for (std::uint32_t to = 0; to < members_; ++to) {
      if (to != from && port(from, to) == no_local_port) {
        std::uint32_t child = to;
        while (parents[child] != from && parents[child] != child) {
          child = parents[child];
        }
        port(from, to) = port(from, parents[child] == from ? child : parents[from]);
      }
    }
  }
}

void DragonflyPaths::check_groups() {
  for (std::uint32_t from = 0; from < fly_.groups(); ++from) {
    for (std::uint32_t to = 0; to < from; ++to) {
      bool reached = !links(from, to).empty();
      joins_all_ = joins_all_ && reached;
      for (std::uint32_t via = 0; !reached && via < fly_.groups(); ++via) {
        reached = leads_through(from, via, to);
      }
      if (!reached) {
        throw ModelError(
            fmt::format("no path of up to two global links joins groups {} and {}", to, from));
      }
    }
  }
}

// A router that has a link of its own takes that, so no packet passes one.
unsigned DragonflyPaths::port_towards(RouterId from, RouterId to, std::uint64_t choice) const {
  if (fly_.group_of(from) != fly_.group_of(to)) {
    const auto all = links(fly_.group_of(from), fly_.group_of(to));
    const auto first = std::ranges::lower_bound(all, from, {}, &RouterPort::router);
    const auto last = std::ranges::upper_bound(all, from, {}, &RouterPort::router);
    if (const std::span<const RouterPort> own(first, last); !own.empty()) {
      return own[choice % own.size()].port;
    }
    to = all[choice % all.size()].router;
  }
  return local_ports_[from * members_ + to % members_];
}

}  // namespace flitloom::detail
