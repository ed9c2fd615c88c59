#include "network/sources/address_map.hpp"

#include <fmt/core.h>

#include <map>

#include "network/reading/structure.hpp"
#include "network/sources/groups.hpp"

namespace flitloom::detail {
namespace {

class AddressMap {
 public:
  using Group = EndpointTraffic::Group;
  using Groups = std::vector<const Group*>;

  AddressMap(const Settings& settings, const EndpointTraffic& traffic)
      : settings_(settings), traffic_(traffic) {
    for (const Group& group : traffic.groups) {
      read_range(group);
    }
  }

  /// Groups with no addresses of their own are all that an agent may name in that case.
  [[nodiscard]] Groups targets_of(const Agent& agent) const {
    const std::string key = key_of(agent, "targets");
    Groups targets = named_groups(settings_, key, traffic_);
    if (targets.empty()) {
      settings_.refuse(settings_.given(key) ? key : first_key_in(settings_, "agent." + agent.name),
                       fmt::format("the agent has no target; name a [group.NAME] in {}", key));
    }
    for (const Group* group : targets) {
      if (ranges_.contains(group) != ranges_.contains(targets[0])) {
        settings_.refuse(key, fmt::format("only one of the groups {} and {} has a base_address; "
                                          "give addresses to both or to neither",
                                          targets[0]->name, group->name));
      }
    }
    return targets;
  }

  void note_requests(const Agent& agent) {
    for (const Group* group : targets_of(agent)) {
      largest_[group] = std::max(largest_[group], agent.request_bytes());
      if (const std::string key = key_of(*group, "interleave_bytes");
          settings_.given(key) && settings_.get<std::uint64_t>(key) < agent.request_bytes()) {
        settings_.refuse(key, fmt::format("a request goes to one node, and those of the agent {} "
                                          "have {} bytes; raise this, or use burst_requests for "
                                          "several smaller ones",
                                          agent.name, agent.request_bytes()));
      }
    }
  }

  void place(Agent& agent) const {
    Groups targets = targets_of(agent);
    const std::string base_key = key_of(agent, "base_address");
    const std::string range_key = key_of(agent, "range_bytes");
    agent.starts_anywhere = !settings_.given(base_key);
    const std::uint64_t base = agent.starts_anywhere ? 0 : settings_.get<std::uint64_t>(base_key);
    const std::uint64_t bytes =
        settings_.given(range_key) ? settings_.get<std::uint64_t>(range_key) : 0;
    if (!ranges_.contains(targets[0])) {
      constexpr std::uint64_t usual_bytes = std::uint64_t{1} << 30U;
      agent.regions = {region(targets, base, bytes > 0 ? bytes : usual_bytes)};
    } else {
      std::ranges::sort(targets, {}, [&](const Group* group) { return ranges_.at(group).first; });
      cut_out(agent, targets, agent.starts_anywhere ? ranges_.at(targets[0]).first : base, bytes);
    }
    for (const Agent::Region& region : agent.regions) {
      if (region.bytes < agent.request_bytes()) {
        settings_.refuse(
            settings_.given(range_key) ? range_key : key_of(agent, "targets"),
            fmt::format("{} bytes of addresses are less than one request", region.bytes));
      }
    }
  }

 private:
  struct Range {
    std::uint64_t first;
    std::uint64_t end;
  };

  static std::string key_of(const Group& group, const char* last) {
    return fmt::format("group.{}.{}", group.name, last);
  }
  static std::string key_of(const Agent& agent, const char* last) {
    return fmt::format("agent.{}.{}", agent.name, last);
  }

  void read_range(const Group& group) {
    const std::string base = key_of(group, "base_address");
    const std::string bytes = key_of(group, "range_bytes");
    if (settings_.given(base) != settings_.given(bytes)) {
      settings_.refuse(settings_.given(base) ? base : bytes,
                       fmt::format("give {} too", settings_.given(base) ? bytes : base));
    }
    if (!settings_.given(base)) {
      return;
    }
    const auto first = settings_.get<std::uint64_t>(base);
    const Range own{first, first + settings_.get<std::uint64_t>(bytes)};
    for (const auto& [other, range] : ranges_) {
      if (own.first < range.end && range.first < own.end) {
        settings_.refuse(
            base, fmt::format("the addresses {:#x} to {:#x} overlap those of the group "
                              "{}, which are {:#x} to {:#x}",
                              own.first, own.end - 1, other->name, range.first, range.end - 1));
      }
    }
    ranges_[&group] = own;
  }

  /// The nodes of all those groups take turns.
  [[nodiscard]] Agent::Region region(const Groups& groups, std::uint64_t first,
                                     std::uint64_t bytes) const {
    Agent::Region found{first, bytes, 1, {}};
    for (const Group* group : groups) {
      const std::string key = key_of(*group, "interleave_bytes");
      found.interleave_bytes =
          std::max(found.interleave_bytes,
                   settings_.given(key) ? settings_.get<std::uint64_t>(key) : largest_.at(group));
      found.targets.insert(found.targets.end(), group->nodes.begin(), group->nodes.end());
    }
    return found;
  }

  /// With 0 bytes, it takes all that the groups hold from `first` on.
  void cut_out(Agent& agent, const Groups& groups, std::uint64_t first, std::uint64_t bytes) const {
    const std::uint64_t end = bytes > 0 ? first + bytes : ~std::uint64_t{0};
    std::uint64_t next = first;
    for (const Group* group : groups) {
      const Range range = ranges_.at(group);
      const bool skips_gap = bytes == 0 && !agent.regions.empty();
      if (next < std::min(range.end, end) && (range.first <= next || skips_gap)) {
        const std::uint64_t from = std::max(next, range.first);
        next = std::min(range.end, end);
        agent.regions.push_back(region({group}, from - range.first, next - from));
      }
    }
    if (agent.regions.empty() || (bytes > 0 && next < end)) {
      settings_.refuse(key_of(agent, agent.regions.empty() ? "base_address" : "range_bytes"),
                       fmt::format("none of the agent's targets holds the address {:#x}", next));
    }
  }

  const Settings& settings_;
  const EndpointTraffic& traffic_;
  std::map<const Group*, Range> ranges_;
  std::map<const Group*, std::uint64_t> largest_;  // Of the requests that go there.
};

}  // namespace

void map_addresses(const Settings& settings, const EndpointTraffic& traffic,
                   std::vector<Agent>& agents) {
  AddressMap map(settings, traffic);
  for (const Agent& agent : agents) {
    map.note_requests(agent);
  }
  for (Agent& agent : agents) {
    map.place(agent);
  }
}

}  // namespace flitloom::detail
