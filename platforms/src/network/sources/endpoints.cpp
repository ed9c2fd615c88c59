#include "network/sources/endpoints.hpp"

#include <fmt/core.h>

#include "network/reading/built_in.hpp"
#include "network/reading/structure.hpp"
#include "network/sources/agents.hpp"
#include "network/sources/groups.hpp"
#include "network/sources/service.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

/// Empty if the key is not given.
std::vector<bool> read_role(const Settings& settings, const char* key,
                            const EndpointTraffic& traffic) {
  std::vector<bool> plays;
  for (const EndpointTraffic::Group* group : named_groups(settings, key, traffic)) {
    plays.resize(traffic.nodes);
    for (const NodeId node : group->nodes) {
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
        divide_up(
            request_bytes,
            plan.flit_bytes[traffic.subnetworks[traffic.requests.size() - 1].of_messages[message]]);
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
  const std::vector<bool> initiators = read_role(settings, "traffic.initiators", traffic);
  const std::vector<bool> targets = read_role(settings, "traffic.targets", traffic);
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
  Workload all =
      read_classes(settings, [&] { return read_requests(settings, catalogue, topology, traffic); });
  EndpointPlan& plan = traffic.plan;
  for (unsigned index = 0; index < plan.classes; ++index) {
    for (Order& order :
         plan.requests.emplace_back(traffic.orders(index, traffic.requests[index].bytes))) {
      order.rank = ranks_by_class(settings) ? 65535U - all.of_class(index).class_priority : 0;
      plan.usual_bytes = std::max(plan.usual_bytes, order.bytes);
    }
  }
  return all;
}

/// A request and its answer are one packet each.
unsigned longest_packet_of_agents(const EndpointTraffic& traffic) {
  const EndpointPlan& plan = traffic.plan;
  std::uint64_t data = 1;
  for (const Agent& agent : traffic.agents) {
    for (const Order& order : agent.orders) {
      data = std::max(data, divide_up(order.bytes, plan.flit_bytes[plan.data_subnetwork(order)]));
    }
  }
  return static_cast<unsigned>(
      std::min<std::uint64_t>(data + plan.header_flits, EndpointPlan::max_transfer_flits));
}

Workload read_packets_of_tasks(const Settings& settings, EndpointTraffic& traffic) {
  EndpointPlan& plan = traffic.plan;
  plan.packet_flits = settings.get<std::uint16_t>("traffic.packet_flits");
  if (plan.packet_flits <= plan.header_flits) {
    settings.refuse(
        "traffic.header_flits",
        fmt::format("that leaves no data in a packet of {} flits; raise traffic.packet_flits",
                    plan.packet_flits));
  }
  plan.agent_packet_flits = traffic.agents.empty() ? 0 : longest_packet_of_agents(traffic);
  const auto longest =
      static_cast<std::uint16_t>(std::max(plan.packet_flits, plan.agent_packet_flits));
  Workload workload{
      .pattern = nullptr, .classes = read_class_names(settings), .task_packet_flits = longest};
  for (Workload& own : workload.classes) {
    own.task_packet_flits = longest;
  }
  return workload;
}

/// It tells the routers what packets will come, and the choice of an engine about how many.
Workload summarise_agents(const Settings& settings, EndpointTraffic& traffic) {
  constexpr double usual_round_trip_cycles = 100;
  EndpointPlan& plan = traffic.plan;
  plan.packet_flits = plan.agent_packet_flits = longest_packet_of_agents(traffic);
  const auto longest = static_cast<std::uint16_t>(plan.packet_flits);
  const std::vector<bool> none(traffic.nodes);
  traffic.requests.assign(plan.classes, {none, none, 1});
  std::vector<bool> targets = none;
  std::vector<double> flit_rates(plan.classes);
  for (const Agent& agent : traffic.agents) {
    const Order& order = agent.orders[0];
    EndpointTraffic::Requests& own = traffic.requests[order.traffic_class];
    own.bytes = std::max(own.bytes, order.bytes);
    for (const NodeId node : agent.nodes) {
      own.initiators[node] = true;
    }
    for (const Agent::Region& region : agent.regions) {
      for (const NodeId node : region.targets) {
        own.targets[node] = targets[node] = true;
      }
    }
    const auto greedy = static_cast<double>(agent.nodes.size() * agent.outstanding * order.bytes);
    flit_rates[order.traffic_class] +=
        agent.asked_bytes_per_cycle().value_or(greedy / usual_round_trip_cycles) /
        plan.flit_bytes[order.reply_subnetwork];
  }
  double initiators = 0;
  for (NodeId node = 0; node < traffic.nodes; ++node) {
    initiators += traffic.initiates(node) ? 1 : 0;
  }
  Workload all{.pattern = uniform_over(targets),
               .request_reply = RequestReply{{1, longest, longest, 1}},
               .classes = read_class_names(settings)};
  for (unsigned index = 0; index < plan.classes; ++index) {
    const double rate = flit_rates[index] / longest / initiators;
    all.packet_rate += rate;
    if (!all.classes.empty()) {
      all.classes[index].pattern = all.pattern;
      all.classes[index].request_reply = all.request_reply;
      all.classes[index].packet_rate = rate;
    }
  }
  return all;
}

/// A target with a rate then serves whole requests, since its flits know no shares.
void rank_at_targets(const Settings& settings, EndpointTraffic& traffic) {
  constexpr const char* key = "router.ranks_at_targets";
  EndpointPlan& plan = traffic.plan;
  if (settings.given(key)
          ? settings.get<bool>(key)
          : !traffic.agents.empty() || !guarantee_key(settings).empty() ||
                std::ranges::any_of(plan.designs, &EndpointDesign::has_controller)) {
    plan.shares = read_shares(settings);
  }
  for (EndpointDesign& design : plan.designs) {
    design.has_controller = design.has_controller ||
                            (plan.shares && !design.own_interfaces &&
                             std::max(design.bytes_per_cycle, design.read_bytes_per_cycle) > 0);
  }
}

}  // namespace

std::string endpoint_key(const Settings& settings) {
  if (const SourceRow* const source = chosen_source(settings)) {
    if (const std::string agent = first_key_in(settings, "agent");
        !source->yields_tasks() && !agent.empty()) {
      settings.refuse(agent, fmt::format("agents can run beside tasks, but not beside the plain "
                                         "packets of {}",
                                         source->key.name));
    }
    return source->yields_tasks() ? source->key.name : "";
  }
  if (!settings.members("agent").empty()) {
    return first_key_in(settings, "agent");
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
  traffic.nodes = topology.nodes();
  read_groups(settings, topology.nodes(), traffic);
  plan.header_flits = settings.get<unsigned>("traffic.header_flits");
  for (unsigned index = 0; index < count_subnetworks(settings); ++index) {
    const InSubnetwork scope(settings, index);
    plan.flit_bytes.push_back(settings.get<unsigned>("traffic.flit_bytes"));
  }
  const bool has_agents = !settings.members("agent").empty();
  traffic.subnetworks = read_class_subnetworks(
      settings,
      read_message_subnetworks(
          settings, has_tasks(settings) && !has_agents ? 1 : count_subnetworks(settings)));
  plan.classes = static_cast<unsigned>(traffic.subnetworks.size());
  plan.regulators = read_regulators(settings);
  plan.ordered_classes = read_ordered_classes(settings);
  if (has_agents) {
    traffic.agents = read_agents(settings, traffic);
  }
  for (const Agent& agent : traffic.agents) {
    plan.usual_bytes = std::max(plan.usual_bytes, agent.request_bytes());
  }
  workload = has_tasks(settings) ? read_packets_of_tasks(settings, traffic)
             : has_agents        ? summarise_agents(settings, traffic)
                                 : read_classes_of_requests(settings, catalogue, topology, traffic);
  rank_at_targets(settings, traffic);
  return traffic;
}

}  // namespace flitloom::detail
