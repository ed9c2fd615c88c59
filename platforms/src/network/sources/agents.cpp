#include "network/sources/agents.hpp"

#include <fmt/core.h>

#include <flitloom/config/names.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/reading/structure.hpp"
#include "network/sources/address_map.hpp"
#include "network/sources/groups.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

class AgentTable {
 public:
  AgentTable(const Settings& settings, const std::string& name, const EndpointTraffic& traffic)
      : settings_(settings), traffic_(traffic), table_("agent." + name), agent_{name} {}

  /// All but its regions.
  Agent read() && {
    read_place();
    read_requests();
    read_timing();
    read_steps();
    return std::move(agent_);
  }

 private:
  [[nodiscard]] std::string key(const char* last) const { return table_ + "." + last; }
  [[nodiscard]] bool has(const char* last) const { return settings_.given(key(last)); }

  template <class T>
  [[nodiscard]] T get_or(const char* last, T otherwise) const {
    return has(last) ? settings_.get<T>(key(last)) : otherwise;
  }

  void refuse_both(const char* one, const char* other) const {
    if (has(one) && has(other)) {
      settings_.refuse(key(settings_.overridden(key(other)) ? other : one),
                       fmt::format("give either {} or {}, not both", key(one), key(other)));
    }
  }

  void read_place() {
    refuse_both("nodes", "initiators");
    Names others = settings_.members("agent");
    std::erase(others, agent_.name);
    if (!has("nodes") && !has("initiators") && !has("targets") && !others.empty()) {
      settings_.refuse(
          first_key_in(settings_, table_),
          fmt::format("the agent {} has no nodes and no targets; did you mean {}?",
                      in_quotes(agent_.name), in_quotes(nearest_name(agent_.name, others))));
    }
    std::set<NodeId> nodes;
    for (const auto* group : named_groups(settings_, key("initiators"), traffic_)) {
      nodes.insert(group->nodes.begin(), group->nodes.end());
    }
    agent_.nodes = nodes.empty() ? read_nodes(settings_, key("nodes"), traffic_.nodes)
                                 : std::vector(nodes.begin(), nodes.end());
  }

  [[nodiscard]] unsigned read_class() const {
    const Names names = class_names(settings_);
    const Names typed = get_or("class", Names{default_class});
    if (names.empty() && typed == Names{default_class}) {
      return 0;
    }
    const auto name = typed.size() == 1 ? match_name(typed[0], names) : std::nullopt;
    if (!name) {
      settings_.refuse(
          key("class"),
          typed.size() != 1
              ? "give one class"
              : fmt::format(
                    "there is no class {}; {}a class needs a table with at least one key, such as "
                    "priority = 0",
                    in_quotes(typed[0]),
                    names.empty() ? "" : "the classes are " + joined(names, ", ") + ", and "));
    }
    return static_cast<unsigned>(std::ranges::find(names, *name) - names.begin());
  }

  void read_requests() {
    const char* const own_key = "traffic.request_bytes";
    const std::string bytes_key = has("request_bytes") ? key("request_bytes") : own_key;
    agent_.orders = traffic_.orders(read_class(), settings_.get<std::uint64_t>(bytes_key));
    agent_.write_fraction = get_or("write_fraction", 0.0);
    for (Order& order : agent_.orders) {
      order.of_agent = true;
      for (const NodeId node : agent_.nodes) {
        if (const std::uint64_t most = traffic_.plan.transfer_bytes(node, order);
            order.bytes > most) {
          settings_.refuse(bytes_key, fmt::format("a request is one transfer, which is at most {} "
                                                  "bytes at node {}; use burst_requests for more",
                                                  most, node));
        }
      }
    }
  }

  void read_timing() {
    constexpr std::uint32_t of_greedy = 16;
    constexpr std::uint32_t of_others = 4096;
    constexpr double most_requests_a_cycle = 64;
    refuse_both("period_cycles", "bytes_per_cycle");
    agent_.burst_requests = get_or<std::uint32_t>("burst_requests", 1);
    if (has("period_cycles")) {
      agent_.timing = Agent::Timing::periodic;
      agent_.gap_cycles = static_cast<double>(settings_.get<Cycle>(key("period_cycles")));
    } else if (has("bytes_per_cycle")) {
      agent_.timing = get_or<std::string>("process", "even") == "even" ? Agent::Timing::even
                                                                       : Agent::Timing::poisson;
      const auto rate = settings_.get<double>(key("bytes_per_cycle"));
      agent_.gap_cycles = static_cast<double>(agent_.burst_requests * agent_.request_bytes()) /
                          std::max(rate, 1e-30);
      agent_.start_cycle = rate > 0 ? 0 : Agent::no_start;
    }
    const bool is_greedy = agent_.timing == Agent::Timing::greedy;
    if (!is_greedy && agent_.burst_requests > most_requests_a_cycle * agent_.gap_cycles) {
      settings_.refuse(key(has("period_cycles") ? "period_cycles" : "bytes_per_cycle"),
                       "that is more than 64 requests in a cycle; a greedy agent, which has no "
                       "period or rate, asks for all that it can get");
    }
    // Each node's endpoint keeps to its own limit anyway.
    std::uint32_t most = 1;
    for (const NodeId node : agent_.nodes) {
      const std::uint32_t own = traffic_.plan.design(node).outstanding;
      most = std::max(most, own > 0 ? std::min(own, 65536U) : is_greedy ? of_greedy : of_others);
    }
    agent_.outstanding = get_or("outstanding", most);
    if (is_greedy && (has("pause_cycles") || has("burst_requests"))) {
      agent_.pause_cycles = get_or<Cycle>("pause_cycles", 0);
      agent_.burst_requests = get_or("burst_requests", agent_.outstanding);
    }
    agent_.start_cycle += get_or<Cycle>("start_cycle", 0);
    agent_.deadline_cycles = get_or("deadline_cycles", never);
  }

  void read_steps() {
    using enum Agent::Addresses;
    agent_.addresses = get_or("addresses", has("stride_bytes") ? strided : sequential);
    if (agent_.addresses == strided && !has("stride_bytes")) {
      settings_.refuse(key("addresses"), "strided addresses need " + key("stride_bytes"));
    }
    agent_.stride_bytes = agent_.addresses == strided
                              ? settings_.get<std::uint64_t>(key("stride_bytes"))
                              : agent_.request_bytes();
  }

  const Settings& settings_;
  const EndpointTraffic& traffic_;
  std::string table_;
  Agent agent_;
};

/// What a request takes in an empty network whose buffers are deep enough.
class EmptyNetwork {
 public:
  explicit EmptyNetwork(const NetworkConfig& config) : plan_(config.plan->endpoints->plan) {
    for (unsigned index = 0; index < config.subnetworks.count; ++index) {
      parts_.push_back(subnetwork_config(config, index));
    }
  }

  /// For the last request of a burst, if it finds the initiator idle and its row closed.
  [[nodiscard]] Cycle round_trip(const Agent& agent, const Order& order, NodeId node,
                                 NodeId target) const {
    const EndpointDesign& own = plan_.design(node);
    const EndpointDesign& other = plan_.design(target);
    const bool reads = fetches(order.access);
    const std::uint64_t data =
        divide_up(order.bytes, plan_.flit_bytes[plan_.data_subnetwork(order)]);
    // The first flit may pass without a wait.
    const double paced_bytes =
        static_cast<double>(order.bytes) * (1 - 1 / static_cast<double>(data));
    const auto at = [&](double rate) { return rate > 0 ? 1 + paced_bytes / rate : 0; };
    const double moving = std::max({static_cast<double>(data + plan_.header_flits),
                                    at(reads ? other.read_bytes_per_cycle : other.bytes_per_cycle),
                                    !reads || own.limits_reads ? at(own.bytes_per_cycle) : 0});
    const Cycle trip = own.cycles_to_start(order.access) +
                       head_cycles(order.subnetwork, node, target) + other.service_cycles +
                       other.row_miss_cycles + head_cycles(order.reply_subnetwork, target, node) +
                       std::max(plan_.header_flits, 1U) + static_cast<Cycle>(moving) - 2;
    const bool rests =
        agent.pause_cycles || agent.gap_cycles > static_cast<double>(trip + own.startup_cycles);
    const Cycle earlier = std::min(agent.burst_requests, agent.outstanding) - 1;
    return trip + (rests ? own.startup_cycles : 0) +
           earlier * std::max<Cycle>(own.cycles_to_start(order.access), data + plan_.header_flits);
  }

 private:
  /// For a packet of one flit.
  [[nodiscard]] Cycle head_cycles(unsigned subnetwork, NodeId from, NodeId to) const {
    const NetworkConfig& part = parts_[subnetwork];
    const Topology& topology = part.topology();
    const auto routers = router_model(part);
    const Packet packet{.source = from, .destination = to};
    RandomStream random(0, "trips");
    const Trip trip =
        routers->trip(packet, sample_path(topology, part.routing(), packet,
                                          routers->traits().vcs_for(PacketKind::data), random));
    return trip.cycles - 1 + topology.channel(topology.exit(from)).latency_cycles;
  }

  const EndpointPlan& plan_;
  std::vector<NetworkConfig> parts_;
};

/// The longest round trip among some of an agent's pairs of nodes, and that pair.
std::tuple<Cycle, NodeId, NodeId> longest_trip(const Agent& agent, const EmptyNetwork& network) {
  constexpr std::size_t most_nodes = 16;
  std::tuple<Cycle, NodeId, NodeId> longest;
  const auto some_of = [](std::vector<NodeId> nodes) {
    std::size_t place = 0;
    std::erase_if(nodes, [&, step = divide_up(nodes.size(), most_nodes)](NodeId /*node*/) {
      return place++ % step != 0;
    });
    return nodes;
  };
  const std::span orders(agent.orders.begin() + (agent.write_fraction < 1 ? 0 : 1),
                         agent.orders.end() - (agent.write_fraction > 0 ? 0 : 1));
  for (const Agent::Region& region : agent.regions) {
    for (const NodeId target : some_of(region.targets)) {
      for (const NodeId node : some_of(agent.nodes)) {
        for (const Order& order : orders) {
          longest =
              std::max(longest, {network.round_trip(agent, order, node, target), node, target});
        }
      }
    }
  }
  return longest;
}

}  // namespace

std::vector<Agent> read_agents(const Settings& settings, const EndpointTraffic& traffic) {
  constexpr std::size_t most_agents = 1024;
  const Names names = settings.members("agent");
  if (names.size() > most_agents) {
    settings.refuse(first_key_in(settings, "agent." + names.back()),
                    "the limit is 1024 agents; one agent can have many nodes");
  }
  std::vector<Agent> agents;
  for (const std::string& name : names) {
    agents.push_back(AgentTable(settings, name, traffic).read());
  }
  map_addresses(settings, traffic, agents);
  return agents;
}

void note_deadlines(const Settings& settings, const NetworkConfig& config) {
  const EndpointTraffic& traffic = *config.plan->endpoints;
  if (traffic.agents.empty() || config.plan->described) {
    return;
  }
  const EmptyNetwork network(config);
  const Phases& phases = config.phases;
  const Cycle measured = std::max(phases.measured_cycles, phases.max_measured_cycles);
  for (const Agent& agent : traffic.agents) {
    const bool has_deadline = agent.deadline_cycles != never;
    const auto [cycles, node, target] =
        has_deadline ? longest_trip(agent, network) : std::tuple<Cycle, NodeId, NodeId>();
    if (cycles > agent.deadline_cycles) {
      settings.add_notice(fmt::format(
          "agent.{}.deadline_cycles is {}, but even in an empty network the round trip from {} to "
          "{} can take about {} cycles, so that deadline will be missed",
          agent.name, agent.deadline_cycles, traffic.node_text(node), traffic.node_text(target),
          cycles));
    }
    if (const Cycle start = agent.start_cycle;
        !traffic.tasks && start < Agent::no_start && start > phases.warmup_cycles + measured / 2) {
      settings.add_notice(
          fmt::format("agent.{}.start_cycle is past the middle of the measurement, which ends in "
                      "cycle {}; raise run.cycles",
                      agent.name, phases.warmup_cycles + measured));
    }
    const double needed = std::max(agent.start_cycle < Agent::no_start ? agent.gap_cycles : 0,
                                   has_deadline ? static_cast<double>(agent.deadline_cycles) : 0);
    if (!traffic.tasks && 2 * needed > static_cast<double>(measured)) {
      settings.add_notice(fmt::format(
          "the measurement is too short to judge the agent {}, whose {} is {:.0f} cycles; raise "
          "run.cycles to {:.0f} or more",
          agent.name, needed == agent.gap_cycles ? "period" : "deadline", needed, 10 * needed));
    }
  }
}

}  // namespace flitloom::detail
