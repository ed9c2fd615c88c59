#include "network/sources/endpoints.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "network/reading/built_in.hpp"
#include "network/reading/structure.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

EndpointDesign read_endpoint(const Settings& settings) {
  const auto rate = [&](const char* key) {
    constexpr double slowest = 0.001;
    const auto bytes = settings.get<double>(key);
    if (bytes > 0 && bytes < slowest) {
      settings.refuse(key, "give at least 0.001, or 0 for no limit");
    }
    return bytes;
  };
  const bool limits_traffic =
      settings.given("traffic.max_outstanding") && !settings.given("endpoint.outstanding");
  return {settings.get<Cycle>("endpoint.startup_cycles"),
          settings.get<Cycle>("endpoint.transfer_cycles"),
          settings.get<Cycle>("endpoint.peer_cycles"),
          settings.get<Cycle>("endpoint.service_cycles"),
          settings.get<std::uint64_t>("endpoint.transfer_bytes"),
          rate("endpoint.bytes_per_cycle"),
          rate(settings.has("endpoint.read_bytes_per_cycle") ? "endpoint.read_bytes_per_cycle"
                                                             : "endpoint.bytes_per_cycle"),
          settings.get<std::uint32_t>(limits_traffic ? "traffic.max_outstanding"
                                                     : "endpoint.outstanding"),
          settings.get<std::uint32_t>("endpoint.queue")};
}

std::vector<NodeId> read_group(const Settings& settings, const std::string& name, NodeId nodes) {
  const std::string key = "group." + name + ".nodes";
  auto members =
      settings.given(key) ? settings.get<std::vector<NodeId>>(key) : std::vector<NodeId>();
  if (members.empty()) {
    settings.refuse(first_key_in(settings, "group." + name), "list the group's nodes in " + key);
  }
  if (const NodeId last = std::ranges::max(members); last >= nodes) {
    settings.refuse(key,
                    fmt::format("there is no node {}; the nodes are 0 to {}", last, nodes - 1));
  }
  return members;
}

void read_endpoint_designs(Settings& settings, NodeId nodes, EndpointPlan& plan) {
  constexpr std::size_t most_designs = 256;
  plan.designs = {read_endpoint(settings)};
  Names owners = {""};
  for (const std::string& name : settings.members("group")) {
    const std::string table = "group." + name;
    if (settings.members(table) == Names{"nodes"}) {
      continue;
    }
    if (owners.size() == most_designs) {
      settings.refuse(first_key_in(settings, table),
                      "at most 255 groups can have endpoints of their own");
    }
    plan.design_of.resize(nodes);
    for (const NodeId node : read_group(settings, name, nodes)) {
      if (const std::size_t other = plan.design_of[node]; other > 0 && other < owners.size()) {
        settings.refuse(
            table + ".nodes",
            fmt::format("node {} already has the endpoint of the group {}", node, owners[other]));
      }
      plan.design_of[node] = static_cast<std::uint8_t>(owners.size());
    }
    owners.push_back(name);
    settings.overlay("endpoint", table);
    plan.designs.push_back(read_endpoint(settings));
    settings.overlay("endpoint", "");
  }
}

/// Empty if the key is not given.
std::vector<bool> read_role(const Settings& settings, const char* key, NodeId nodes) {
  const Names groups = settings.members("group");
  std::vector<bool> plays;
  for (const std::string& typed : settings.given(key) ? settings.get<Names>(key) : Names()) {
    const auto name = match_name(typed, groups);
    if (!name) {
      settings.refuse(
          key, fmt::format("there is no group {}; {}", in_quotes(typed),
                           groups.empty() ? "list its nodes in a table such as [group.memory]"
                                          : "the groups are " + joined(groups, ", ")));
    }
    plays.resize(nodes);
    for (const NodeId node : read_group(settings, *name, nodes)) {
      plays[node] = true;
    }
  }
  return plays;
}

/// All nodes if that would leave none.
std::vector<bool> all_but(std::vector<bool> others, NodeId nodes) {
  others.resize(nodes);
  others.flip();
  return std::ranges::count(others, true) > 0 ? others : std::vector<bool>(nodes, true);
}

/// An initiator that is a target too leaves itself out, unless it is the only one.
std::shared_ptr<const Pattern> uniform_over(const std::vector<bool>& is_target) {
  std::vector<NodeId> targets;
  for (NodeId node = 0; node < is_target.size(); ++node) {
    targets.resize(targets.size() + (is_target[node] ? 1 : 0), node);
  }
  return pattern_from([=](NodeId source, RandomStream& random) {
    const auto count = static_cast<std::uint32_t>(targets.size());
    const bool skips = is_target[source] && count > 1;
    const std::uint32_t drawn = random.below(count - (skips ? 1 : 0));
    return targets[drawn + (skips && targets[drawn] >= source ? 1 : 0)];
  });
}

/// A request and its reply are one packet each.
RequestReply read_request_lengths(const Settings& settings, EndpointTraffic& traffic,
                                  std::uint64_t request_bytes) {
  constexpr std::uint64_t most_flits = EndpointPlan::max_transfer_flits;
  EndpointPlan& plan = traffic.plan;
  for (const EndpointDesign& design : plan.designs) {
    if (design.transfer_bytes > 0 && design.transfer_bytes < request_bytes) {
      settings.refuse(
          "traffic.request_bytes",
          fmt::format("a request is one transfer, which transfer_bytes limits to {} bytes",
                      design.transfer_bytes));
    }
  }
  const auto with_data = [&](unsigned message) {
    const std::uint64_t flits =
        plan.header_flits +
        divide_up(request_bytes, plan.flit_bytes[traffic.message_subnetworks[message]]);
    if (flits > most_flits) {
      settings.refuse("traffic.request_bytes",
                      fmt::format("a request is one packet, and {} flits are past the limit of {}",
                                  flits, most_flits));
    }
    return static_cast<std::uint16_t>(flits);
  };
  const auto without = static_cast<std::uint16_t>(std::max(plan.header_flits, 1U));
  const RequestReply messages{{without, with_data(1), with_data(2), without},
                              settings.get<double>("traffic.write_fraction")};
  plan.packet_flits = std::max<unsigned>(plan.packet_flits, std::ranges::max(messages.flits));
  return messages;
}

/// Of one class.
Workload read_requests(const Settings& settings, const Catalogue& catalogue,
                       const Topology& topology, EndpointTraffic& traffic) {
  const NodeId nodes = topology.nodes();
  const std::vector<bool> initiators = read_role(settings, "traffic.initiators", nodes);
  const std::vector<bool> targets = read_role(settings, "traffic.targets", nodes);
  const EndpointTraffic::Requests& own = traffic.requests.emplace_back(
      EndpointTraffic::Requests{initiators.empty() ? all_but(targets, nodes) : initiators,
                                targets.empty() ? all_but(initiators, nodes) : targets,
                                settings.get<std::uint64_t>("traffic.request_bytes")});

  Workload workload;
  workload.pattern = !initiators.empty() || !targets.empty()
                         ? uniform_over(own.targets)
                         : settings.blaming("traffic.pattern", [&] {
                             return catalogue.pattern(settings.get<std::string>("traffic.pattern"))(
                                 topology, settings);
                           });
  workload.request_reply = read_request_lengths(settings, traffic, own.bytes);
  if (settings.given("traffic.request_reply") && !settings.get<bool>("traffic.request_reply")) {
    settings.refuse("traffic.request_reply", "endpoints make only requests; leave this key out");
  }
  read_process(settings, topology, workload);
  return workload;
}

Workload read_classes_of_requests(Settings& settings, const Catalogue& catalogue,
                                  const Topology& topology, EndpointTraffic& traffic) {
  const auto& on = traffic.message_subnetworks =
      read_message_subnetworks(settings, count_subnetworks(settings));
  Workload all =
      read_classes(settings, [&] { return read_requests(settings, catalogue, topology, traffic); });
  EndpointPlan& plan = traffic.plan;
  plan.classes = static_cast<unsigned>(traffic.requests.size());
  const bool ranks =
      settings.has("router.priority") && settings.peek<std::string>("router.priority") == "class";
  for (unsigned index = 0; index < plan.classes; ++index) {
    const Order any{.bytes = traffic.requests[index].bytes,
                    .rank = ranks ? 65535U - all.of_class(index).class_priority : 0,
                    .traffic_class = static_cast<std::uint8_t>(index)};
    std::array<Order, 2>& both = plan.requests.emplace_back(std::array{any, any});
    for (const unsigned writes : {0U, 1U}) {
      both[writes].access = writes != 0 ? Access::write : Access::read;
      both[writes].subnetwork = on[writes];
      both[writes].reply_subnetwork = on[2 + writes];
    }
  }
  return all;
}

Workload read_packets_of_tasks(const Settings& settings, EndpointPlan& plan) {
  const auto longest = settings.get<std::uint16_t>("traffic.packet_flits");
  if (longest <= plan.header_flits) {
    settings.refuse(
        "traffic.header_flits",
        fmt::format("that leaves no data in a packet of {} flits; raise traffic.packet_flits",
                    longest));
  }
  plan.packet_flits = longest;
  Workload workload{
      .pattern = nullptr, .classes = read_class_names(settings), .task_packet_flits = longest};
  plan.classes = std::max(static_cast<unsigned>(workload.classes.size()), 1U);
  for (Workload& own : workload.classes) {
    own.task_packet_flits = longest;
  }
  return workload;
}

}  // namespace

std::string endpoint_key(const Settings& settings) {
  if (const SourceRow* const source = chosen_source(settings)) {
    return source->yields_tasks() ? source->key.name : "";
  }
  for (const char* key : {"traffic.initiators", "traffic.targets", "traffic.request_bytes"}) {
    if (settings.given(key)) {
      return key;
    }
  }
  for (const std::string& name : settings.members("class")) {
    if (std::string key = "class." + name + ".request_bytes"; settings.given(key)) {
      return key;
    }
  }
  return first_key_in(settings, settings.members("endpoint").empty() ? "group" : "endpoint");
}

EndpointTraffic read_endpoints(Settings& settings, const Catalogue& catalogue,
                               const Topology& topology, Workload& workload) {
  EndpointTraffic traffic;
  EndpointPlan& plan = traffic.plan;
  read_endpoint_designs(settings, topology.nodes(), plan);
  plan.header_flits = settings.get<unsigned>("traffic.header_flits");
  for (unsigned index = 0; index < count_subnetworks(settings); ++index) {
    const InSubnetwork scope(settings, index);
    plan.flit_bytes.push_back(settings.get<unsigned>("traffic.flit_bytes"));
  }
  workload = has_tasks(settings) ? read_packets_of_tasks(settings, plan)
                                 : read_classes_of_requests(settings, catalogue, topology, traffic);
  return traffic;
}

}  // namespace flitloom::detail
