#include "network/reading/unused_capacity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

namespace flitloom::detail {
namespace {

std::vector<bool> used_subnetworks(const NetworkConfig& config) {
  const auto& endpoints = config.plan->endpoints;
  std::vector<bool> used(config.subnetworks.count);
  for (const Agent& agent : endpoints ? endpoints->agents : std::vector<Agent>()) {
    for (const Order& order : agent.orders) {
      used[order.subnetwork] = used[order.reply_subnetwork] = true;
    }
  }
  if (endpoints && endpoints->tasks) {
    for (const Task& task : endpoints->tasks->tasks) {
      used[task.subnetwork] = used[task.subnetwork] || task.operation != Operation::compute;
    }
    return used;
  }
  if (!endpoints &&
      (config.workload.sends(PacketKind::data) || !config.subnetworks.by_class.empty())) {
    used.flip();  // Plain packets spread over all of them, and classes name theirs.
    return used;
  }
  for (std::size_t kind = 0; kind + 1 < packet_kinds; ++kind) {
    for (unsigned own = 0; own < (endpoints ? endpoints->plan.requests.size() : 1); ++own) {
      used[endpoints ? endpoints->subnetworks[own].of_messages[kind]
                     : config.subnetworks.of_messages[kind]] = true;
    }
  }
  return used;
}

void note_idle_subnetworks(const Settings& settings, const std::vector<bool>& used,
                           bool has_tasks) {
  std::vector<std::string> idle;
  for (std::size_t index = 0; index < used.size(); ++index) {
    if (!used[index]) {
      idle.push_back(std::to_string(index));
    }
  }
  if (!idle.empty()) {
    settings.add_notice(fmt::format(
        "no traffic takes subnetwork {}; {} chooses among the subnetworks", joined(idle, " or "),
        has_tasks ? "the column 'network' of a task file" : "traffic.message_subnetworks"));
  }
}

}  // namespace

void note_unused_capacity(const Settings& settings, const NetworkConfig& config) {
  if (config.subnetworks.count > 1) {
    note_idle_subnetworks(settings, used_subnetworks(config), config.workload.has_tasks());
  }
  if (!config.plan->endpoints) {
    return;
  }
  const EndpointPlan& plan = config.plan->endpoints->plan;
  double link_bytes = 0;
  for (const auto bytes : plan.flit_bytes) {
    link_bytes += static_cast<double>(bytes);
  }
  double fastest = 0;
  for (const EndpointDesign& design : plan.designs) {
    if (!design.controller_node) {
      fastest = std::max({fastest, design.bytes_per_cycle, design.read_bytes_per_cycle});
    }
  }
  if (fastest > link_bytes) {
    settings.add_notice(fmt::format(
        "an endpoint may move {:g} bytes in a cycle, but a node's links carry only {:g}; raise "
        "traffic.flit_bytes to reach its rate",
        fastest, link_bytes));
  }
}

}  // namespace flitloom::detail
