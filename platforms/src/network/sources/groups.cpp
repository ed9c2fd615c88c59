#include "network/sources/groups.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "network/reading/structure.hpp"

namespace flitloom::detail {
namespace {

void read_memory(const Settings& settings, EndpointDesign& design) {
  const auto given_or_0 = [&](const char* key) {
    return settings.given(key) ? settings.get<Cycle>(key) : 0;
  };
  design.turnaround_cycles = given_or_0("endpoint.turnaround_cycles");
  design.banks = static_cast<std::uint32_t>(given_or_0("endpoint.banks"));
  if (design.banks > 0) {
    if (!settings.given("endpoint.row_miss_cycles")) {
      settings.refuse("endpoint.banks", "give row_miss_cycles too, the time to open another row");
    }
    design.row_bytes = settings.get<std::uint64_t>("endpoint.row_bytes");
    design.row_miss_cycles = settings.get<Cycle>("endpoint.row_miss_cycles");
    design.row_gap_cycles = settings.get<double>("endpoint.row_gap_cycles");
  } else if (given_or_0("endpoint.row_miss_cycles") > 0 && !settings.given("endpoint.banks")) {
    settings.refuse("endpoint.row_miss_cycles", "give banks too, each of which keeps a row open");
  }
  design.has_controller = design.turnaround_cycles > 0 || design.banks > 0;
  if (design.has_controller) {
    design.reorder_requests = settings.get<std::uint32_t>("endpoint.reorder_requests");
  }
}

EndpointDesign read_endpoint(const Settings& settings) {
  const auto rate = [&](const char* key) {
    constexpr double slowest = 0.001;
    const auto bytes = settings.get<double>(key);
    if (bytes > 0 && bytes < slowest) {
      settings.refuse(key, "give at least 0.001, or 0 for no limit");
    }
    return bytes;
  };
  const auto is_set = [&](const char* key) {
    return settings.given(key) && settings.get<bool>(key);
  };
  const bool limits_traffic =
      settings.given("traffic.max_outstanding") && !settings.given("endpoint.outstanding");
  EndpointDesign design{
      settings.get<Cycle>("endpoint.startup_cycles"),
      settings.get<Cycle>("endpoint.transfer_cycles"),
      settings.get<Cycle>("endpoint.peer_cycles"),
      settings.get<Cycle>("endpoint.service_cycles"),
      settings.get<std::uint64_t>("endpoint.transfer_bytes"),
      rate("endpoint.bytes_per_cycle"),
      rate(settings.has("endpoint.read_bytes_per_cycle") ? "endpoint.read_bytes_per_cycle"
                                                         : "endpoint.bytes_per_cycle"),
      settings.get<std::uint32_t>(limits_traffic ? "traffic.max_outstanding"
                                                 : "endpoint.outstanding"),
      settings.get<std::uint32_t>("endpoint.queue"),
      count_subnetworks(settings) > 1 && is_set("endpoint.interface_per_subnetwork")};
  design.limits_reads = design.bytes_per_cycle > 0 && is_set("endpoint.limits_reads");
  design.read_transfer_cycles = settings.given("endpoint.read_transfer_cycles")
                                    ? settings.get<Cycle>("endpoint.read_transfer_cycles")
                                    : design.transfer_cycles;
  read_memory(settings, design);
  return design;
}

bool has_own_endpoints(const Settings& settings, const std::string& table) {
  return std::ranges::any_of(settings.members(table), [](const std::string& key) {
    return key != "nodes" && key != "base_address" && key != "range_bytes" &&
           key != "interleave_bytes";
  });
}

}  // namespace

std::vector<NodeId> read_nodes(const Settings& settings, const std::string& key, NodeId nodes) {
  auto members =
      settings.given(key) ? settings.get<std::vector<NodeId>>(key) : std::vector<NodeId>();
  if (members.empty()) {
    settings.refuse(first_key_in(settings, key.substr(0, key.rfind('.'))),
                    fmt::format("list the {}'s nodes in {}", key.substr(0, key.find('.')), key));
  }
  if (const NodeId last = std::ranges::max(members); last >= nodes) {
    settings.refuse(key,
                    fmt::format("there is no node {}; the nodes are 0 to {}", last, nodes - 1));
  }
  std::set<NodeId> seen;
  std::erase_if(members, [&](NodeId node) { return !seen.insert(node).second; });
  return members;
}

void read_groups(Settings& settings, NodeId nodes, EndpointTraffic& traffic) {
  constexpr std::size_t most_designs = 256;
  EndpointPlan& plan = traffic.plan;
  plan.designs = {read_endpoint(settings)};
  for (const std::string& name : settings.members("group")) {
    const std::string table = "group." + name;
    if (!has_own_endpoints(settings, table)) {
      // A wrong list does no harm until some key names the group, and until then has no effect.
      const std::string key = table + ".nodes";
      const auto listed =
          settings.given(key) ? settings.peek<std::vector<NodeId>>(key) : std::vector<NodeId>();
      const bool is_sound = !listed.empty() && std::ranges::max(listed) < nodes;
      traffic.groups.push_back(
          {name, is_sound ? read_nodes(settings, key, nodes) : std::vector<NodeId>()});
      continue;
    }
    if (plan.designs.size() == most_designs) {
      settings.refuse(first_key_in(settings, table),
                      "at most 255 groups can have endpoints of their own");
    }
    const EndpointTraffic::Group& group = traffic.groups.emplace_back(
        EndpointTraffic::Group{name, read_nodes(settings, table + ".nodes", nodes),
                               static_cast<std::uint8_t>(plan.designs.size())});
    plan.design_of.resize(nodes);
    for (const NodeId node : group.nodes) {
      if (const std::uint8_t other = std::exchange(plan.design_of[node], group.design); other > 0) {
        settings.refuse(
            table + ".nodes",
            fmt::format(
                "node {} already has the endpoint of the group {}", node,
                std::ranges::find(traffic.groups, other, &EndpointTraffic::Group::design)->name));
      }
    }
    settings.overlay("endpoint", table);
    EndpointDesign& design = plan.designs.emplace_back(read_endpoint(settings));
    settings.overlay("endpoint", "");
    if (const std::string key = table + ".shared_controller";
        settings.given(key) && settings.get<bool>(key)) {
      design.has_controller = true;
      design.controller_node =
          group.nodes.size() > 1 ? std::optional(group.nodes[0]) : std::nullopt;
    }
  }
}

std::vector<const EndpointTraffic::Group*> named_groups(const Settings& settings,
                                                        const std::string& key,
                                                        const EndpointTraffic& traffic) {
  const Names names = settings.members("group");
  std::vector<const EndpointTraffic::Group*> found;
  for (const std::string& typed : settings.given(key) ? settings.get<Names>(key) : Names()) {
    const auto name = match_name(typed, names);
    if (!name) {
      settings.refuse(key,
                      fmt::format("there is no group {}; {}", in_quotes(typed),
                                  names.empty() ? "list its nodes in a table such as [group.memory]"
                                                : "the groups are " + joined(names, ", ")));
    }
    read_nodes(settings, "group." + *name + ".nodes", traffic.nodes);
    if (const auto* group =
            &*std::ranges::find(traffic.groups, *name, &EndpointTraffic::Group::name);
        std::ranges::count(found, group) == 0) {
      found.push_back(group);
    }
  }
  return found;
}

}  // namespace flitloom::detail
