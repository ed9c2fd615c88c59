#include "axi/reading.hpp"

#include <flitloom/config/detail/misspelling.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/verilog.hpp>
#include <numeric>

#include "axi/address_map.hpp"
#include "network/reading/structure.hpp"
#include "network/rtl/rtl_table.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail::axi {
namespace {

/// A bit for each of the names that the key lists.
std::uint32_t chosen_bits(const Settings& settings, const RtlTable& table, const char* key,
                          const Names& names) {
  std::uint32_t bits = 0;
  for (const std::string& typed : table.texts(key)) {
    const std::optional<std::string> name = match_name(typed, names);
    if (!name) {
      settings.refuse(table.key(key),
                      fmt::format("{} is none of {}", in_quotes(typed), joined(names, ", ")));
    }
    bits |= 1U << (std::ranges::find(names, *name) - names.begin());
  }
  return bits;
}

void read_rules(const Settings& settings, const RtlTable& table, Plan& plan) {
  plan.avoided =
      chosen_bits(settings, table, "avoids", {liberty_names.begin(), liberty_names.end()});
  for (std::size_t place = liberty_names.size(); const char* key : liberty_keys) {
    plan.avoided |= (table.get<bool>(key) ? 0U : 1U) << place++;
  }
  if (plan.design.is_stream() || plan.is_memory()) {
    plan.avoided |= 1U << static_cast<unsigned>(Liberty::unmapped);
  }
  if (plan.design.description.resets.empty()) {
    plan.avoided |= 1U << static_cast<unsigned>(Liberty::resets) |
                    1U << static_cast<unsigned>(Liberty::random_start);
  }
  Names rules;
  for (const RuleText& rule : std::span(rule_texts).first(waivable_rules)) {
    rules.emplace_back(rule.name);
  }
  plan.waived = chosen_bits(settings, table, "waives", rules);
  plan.outstanding = table.get<std::uint32_t>("outstanding");
  plan.ids = table.given("ids") ? table.get<std::uint64_t>("ids") : std::uint64_t{1} << 32U;
  plan.max_beats = table.get<std::uint32_t>("max_beats");
  plan.reset_cycles = table.get<Cycle>("reset_cycles");
  plan.idle_cycles = table.get<Cycle>("idle_cycles");
  plan.patience_cycles = table.get<Cycle>("patience_cycles");
  for (const auto& [manager, target] : table.get<Pairs>("unconnected")) {
    if (std::cmp_greater_equal(manager, plan.design.managers) || target >= plan.targets()) {
      settings.refuse(table.key("unconnected"),
                      fmt::format("the managers count to {}, and the subordinates to {}",
                                  plan.design.managers - 1, plan.targets() - 1));
    }
    plan.unconnected.emplace(manager, target);
  }
  plan.local_addresses = table.get<bool>("local_addresses");
}

/// A misspelt output would leave its signal unchecked.
void check_pins(const Settings& settings, const Design& design) {
  Names others;
  for (const auto& [pin, name, absent] : design.strangers) {
    for (const std::string& signal : absent) {
      if (is_misspelling(name, signal)) {
        throw DescriptionError("ports", fmt::format("{0} is no signal of AXI, and its port lacks "
                                                    "{1}; correct the name, or list {1} in unused",
                                                    pin, signal));
      }
    }
    others.push_back(pin);
  }
  if (!others.empty()) {
    settings.add_notice("these outputs are no signals of AXI4, and are not looked at: " +
                        joined(others, ", "));
  }
  for (unsigned clock = 0; clock < design.periods.size(); ++clock) {
    if (std::ranges::count(design.ports, clock, &Port::clock) == 0) {
      settings.add_notice(
          R"(one of the clocks has no port; a port that runs on it needs "PREFIX = CLOCK" in ports)");
    }
  }
}

void set_unless_given(Settings& settings, const std::string& key, const Value& value) {
  if (!settings.given(key)) {
    settings.set(settings.key(key, {}), value, {settings.source()});
  }
}

Integers counted_from(std::size_t first, std::size_t count) {
  Integers nodes(count);
  std::iota(nodes.begin(), nodes.end(), first);
  return nodes;
}

/// Whether the user may send a request that way. If not, it says why.
void check_way(const Settings& settings, const std::string& key, const Plan& plan,
               const std::string& who, std::pair<NodeId, NodeId> nodes, bool writes) {
  const std::size_t managers = plan.design.managers;
  const auto [from, to] = nodes;
  if (from >= managers || to < managers || to >= managers + plan.targets()) {
    settings.refuse(
        key, fmt::format(
                 "{} goes from node {} to node {}, but AXI leads from a manager (nodes 0 to {}) to "
                 "a subordinate (nodes {} to {})",
                 who, from, to, managers - 1, managers, managers + plan.targets() - 1));
  }
  if (!plan.connects(from, static_cast<std::uint32_t>(to - managers), writes)) {
    settings.refuse(
        key, fmt::format("{0} {1}s, but the design has no way for node {2} to {1} at node {3}; see "
                         "the targets and write_fraction",
                         who, writes ? "write" : "read", from, to));
  }
}

void check_tasks(const Settings& settings, const Plan& plan) {
  const TaskGraph& graph = *plan.traffic->tasks;
  const std::string key = chosen_source(settings)->key.name;
  for (const Task& task : graph.tasks) {
    const std::string who = fmt::format("the {} in line {}", name_of(task.operation), task.line);
    if (is_collective(task.operation) || needs_tree(task.operation)) {
      settings.refuse(key, who + " has no counterpart in AXI, which has only reads and writes");
    }
    for (const NodeId peer :
         is_transfer(task.operation) ? graph.peers_of(task) : std::vector<NodeId>()) {
      check_way(settings, key, plan, who, {task.node, peer}, task.operation != Operation::read);
    }
  }
}

}  // namespace

std::shared_ptr<Plan> read_plan(const Settings& settings, const std::string& table) {
  try {
    const RtlTable own(settings, table);
    auto plan = std::make_shared<Plan>(own.axi_description());
    read_rules(settings, own, *plan);
    plan->ranges = read_address_map(own.texts("address_map"), *plan);
    check_pins(settings, plan->design);
    return plan;
  } catch (const DescriptionError& error) {
    refuse_description(settings, table, error);
  }
}

void default_to_ports(Settings& settings, const Plan& plan) {
  const Design& design = plan.design;
  if (!settings.given("network.topology")) {
    settings.default_to("network.topology", "crossbar");
    settings.default_to("network.radix",
                        static_cast<std::int64_t>(design.managers + plan.targets()));
  }
  settings.default_to("traffic.flit_bytes", std::int64_t{design.ports[0].data_bytes});
  set_unless_given(settings, "group.managers.nodes", counted_from(0, design.managers));
  set_unless_given(settings, "group.subordinates.nodes",
                   counted_from(design.managers, plan.targets()));
  if (chosen_source(settings) == nullptr && settings.members("agent").empty()) {
    set_unless_given(settings, "traffic.initiators", Names{"managers"});
    set_unless_given(settings, "traffic.targets", Names{"subordinates"});
    if (const Port& first = design.ports[0]; !first.has(aw) || !first.has(ar)) {
      settings.default_to("traffic.write_fraction", first.has(ar) ? 0.0 : 1.0);
    }
  }
}

void check_traffic(const Settings& settings, const std::string& table, const Plan& plan,
                   bool measures) {
  const EndpointTraffic& traffic = *plan.traffic;
  if (traffic.tasks) {
    check_tasks(settings, plan);
  }
  const auto check_mix = [&](const std::string& key, const std::string& who,
                             std::pair<NodeId, NodeId> nodes, double writes) {
    for (const bool way : {writes > 0, writes == 1}) {
      check_way(settings, key, plan, who, nodes, way);
    }
  };
  for (const Agent& agent : traffic.agents) {
    if (!agent.starts_anywhere) {
      settings.add_notice(
          fmt::format("agent.{}.base_address counts within the agent's targets, and is not the "
                      "address on the pins",
                      agent.name));
    }
    for (const Agent::Region& region : agent.regions) {
      for (const NodeId target : region.targets) {
        for (const NodeId node : agent.nodes) {
          check_mix("agent." + agent.name +
                        (node < plan.design.managers                        ? ".targets"
                         : settings.given("agent." + agent.name + ".nodes") ? ".nodes"
                                                                            : ".initiators"),
                    "the agent " + agent.name, {node, target}, agent.write_fraction);
        }
      }
    }
  }
  // Synthetic requests go only where there is a way, and verify makes its own.
  for (unsigned index = 0; measures && index < traffic.plan.requests.size(); ++index) {
    const double writes =
        plan.workload.of_class(index).request_reply.value_or(RequestReply()).write_fraction;
    for (NodeId from = 0; from < traffic.nodes; ++from) {
      std::vector<NodeId> targets;
      for (NodeId to = 0; traffic.requests[index].initiators[from] && to < traffic.nodes; ++to) {
        targets.resize(targets.size() + (traffic.requests[index].targets[to] ? 1 : 0), to);
      }
      const auto is_cut_off = [&](NodeId to) {
        return plan.unconnected.contains({from, to - plan.design.managers});
      };
      const bool has_way = !std::ranges::all_of(targets, is_cut_off);
      for (const NodeId to : targets) {
        if (!has_way || !is_cut_off(to)) {
          check_mix("traffic.initiators", "a request", {from, to}, writes);
        }
      }
    }
  }
  const bool has_costs = std::ranges::any_of(traffic.plan.designs, [](const EndpointDesign& own) {
    return own.startup_cycles + own.transfer_cycles + own.read_transfer_cycles + own.peer_cycles +
               own.transfer_bytes >
           0;
  });
  if (has_costs || traffic.plan.classes > 1 || !traffic.plan.regulators.empty()) {
    settings.add_notice(
        fmt::format("classes, regulators and the costs of initiators shape only the model; the "
                    "managers of {} have none",
                    table));
  }
}

}  // namespace flitloom::detail::axi
