// What endpoints need of the routers: virtual channels for each kind of packet, and trees.
#include <fmt/core.h>

#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/reading/dies.hpp"
#include "network/reading/structure.hpp"
#include "network/routers/flow_control.hpp"
#include "network/sources/endpoints.hpp"
#include "network/sources/service.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

/// Whether a reply could be stuck behind a request that waits for a target's queue.
bool replies_meet_requests(const EndpointTraffic& traffic, bool runs_tasks) {
  std::array<std::uint64_t, 2> subnetworks{};  // Of requests, and of replies.
  for (const Subnetworks::Choice& own : traffic.subnetworks) {
    for (std::size_t message = 0; message < own.of_messages.size(); ++message) {
      subnetworks[message / 2] |= bit(own.of_messages[message]);
    }
  }
  return std::ranges::any_of(traffic.plan.designs,
                             [](const EndpointDesign& one) { return one.queue > 0; }) &&
         (runs_tasks || (subnetworks[0] & subnetworks[1]) != 0);
}

void share_out_vcs(const Settings& settings, const EndpointTraffic& traffic, unsigned least,
                   VcDesign& design) {
  const unsigned reserved = has_tasks(settings) ? settings.get<unsigned>("router.reserved_vcs") : 0;
  const bool chosen = design.vcs_by_kind[1].count > 0;
  const unsigned parts = !chosen && replies_meet_requests(traffic, has_tasks(settings)) ? 2 : 1;
  if (design.vcs < parts * least + reserved) {
    settings.refuse(
        "router.vcs",
        fmt::format(
            "too few virtual channels: the routing needs {}{}{}", least,
            parts > 1 ? " for requests and as many for replies, since they share a subnetwork and "
                        "a target's queue is limited"
                      : "",
            reserved > 0 ? fmt::format(", and router.reserved_vcs takes {}", reserved) : ""));
  }
  const VcRange open = VcRange::of(0, design.vcs - reserved);
  design.reserved_vcs = VcRange::of(open.count, reserved);
  for (unsigned kind = 1; kind < packet_kinds; ++kind) {
    VcRange& own = design.vcs_by_kind[kind];
    own = chosen
              ? own
              : open.part(static_cast<PacketKind>(kind) >= PacketKind::read_reply ? parts - 1 : 0,
                          parts);
    if (own.first + own.count > open.count) {
      settings.refuse(
          "router.message_vcs",
          fmt::format("the channels from {} on are reserved for multicasts (router.reserved_vcs)",
                      open.count));
    }
  }
  design.vcs_by_kind[0] = design.vcs_for(PacketKind::write_request);
}

/// Whether a link is narrow, or so long that it waits for credits.
bool has_lagging_link(const Topology& topology, const VcDesign& design) {
  const unsigned credits =
      design.shared_buffer ? design.shared_buffer->flits : design.vcs * design.depth_flits;
  for (RouterId router = 0; router < topology.routers(); ++router) {
    for (unsigned port = 0; port < topology.ports(router); ++port) {
      if (const Channel link = topology.channel({router, port});
          link.to == Channel::To::router &&
          credits + design.vcs * (link_elastic_flits(design, link.latency_cycles) +
                                  link_depth(design, {router, port}) - design.depth_flits) <
              loop_cycles(design, link.latency_cycles)) {
        return true;
      }
    }
  }
  return topology.has_slow_links();
}

bool outruns_peers(const NetworkConfig& config, const EndpointPlan& plan) {
  const auto* const design = std::get_if<VcDesign>(&config.design);
  const auto lags = [&](const SubnetworkDesign& part) {
    VcDesign own = *design;
    own.topology = part.topology;
    return has_lagging_link(*part.topology, own);
  };
  const auto differs = [&](const EndpointDesign& one) {
    return one.bytes_per_cycle != plan.designs[0].bytes_per_cycle;
  };
  return design != nullptr && (has_lagging_link(config.topology(), *design) ||
                               std::ranges::any_of(config.plan->parts, lags) ||
                               std::ranges::any_of(plan.designs, differs));
}

/// The flits that any buffer takes for sure.
unsigned sure_depth(const NetworkConfig& config) {
  unsigned flits = std::get<VcDesign>(config.design).depth_flits;
  for (const VcDesign& design : subnetwork_designs(config)) {
    flits = std::min(flits, depth_range(design).first);
    if (design.shared_buffer) {
      flits = std::min(flits, design.shared_buffer->private_flits);
    }
    if (design.backpressure == Backpressure::on_off) {
      flits = std::min(flits, sure_flits(design, link_range(*design.topology).longest_cycles));
    }
  }
  return flits;
}

/// Empty if the routers can copy and combine packets.
std::string why_no_trees(const Settings& settings, const NetworkConfig& config,
                         const EndpointPlan& plan) {
  std::string why = "needs router.kind=virtual-channel";
  if (can(kind_of(config), Feature::trees)) {
    const auto& design = std::get<VcDesign>(config.design);
    std::vector<Need> needs = needs_of(std::span(&design, 1));
    if (const unsigned least = std::max(plan.header_flits + 1, 2U);
        (plan.reserves && design.shared_buffer ? design.depth_flits : sure_depth(config)) < least) {
      if (design.backpressure == Backpressure::on_off) {
        return fmt::format("needs buffers of at least {} flits under on-off (router.vc_depth)",
                           design.depth_flits + least - sure_depth(config));
      }
      const bool has_shallow_link = design.has_link_depths && design.depth_flits >= least;
      needs.push_back(
          {Feature::shallow_buffers, design.shared_buffer && !plan.reserves ? "router.buffer_policy"
                                     : has_shallow_link ? link_depth_key(settings)
                                     : settings.given("router.buffer_flits") ? "router.buffer_flits"
                                                                             : "router.vc_depth"});
    }
    why = conflict_of(settings, Feature::trees, needs);
  }
  return why.empty()
             ? ""
             : fmt::format("{}; change that, or the tasks of {}", why, endpoint_key(settings));
}

TaskNetwork task_network(const Settings& settings, const NetworkConfig& config,
                         const EndpointPlan& plan) {
  const Topology& topology = config.topology();
  std::vector<TaskNetwork::Grid> grids;
  for (unsigned index = 0; index < config.subnetworks.count; ++index) {
    const Topology& own =
        config.plan->parts.empty() ? topology : *config.plan->parts[index].topology;
    const Chiplets* const dies = as_chiplets(own);
    grids.push_back({unamended(own).node_sides(), dies != nullptr ? dies->die_nodes() : 0});
  }
  std::vector<std::uint8_t> usual;
  for (const Subnetworks::Choice& own : read_class_subnetworks(settings, {})) {
    usual.push_back(own.of_data[0]);
  }
  const Names classes = class_names(settings);
  const auto named = std::ranges::find(classes, default_class);
  const bool takes_named = named != classes.end() && !settings.members("agent").empty();
  return {topology.nodes(),
          grids,
          classes,
          why_no_trees(settings, config, plan),
          usual,
          static_cast<std::uint8_t>(takes_named ? named - classes.begin() : 0)};
}

void plant_trees(const Settings& settings, const TaskGraph& tasks, EndpointPlan& plan,
                 NetworkConfig& config) {
  const auto& design = std::get<VcDesign>(config.design);
  std::vector<std::shared_ptr<Trees>> trees;
  for (unsigned index = 0; index < config.subnetworks.count; ++index) {
    const NetworkConfig own = subnetwork_config(config, index);
    const Chiplets* const dies = as_chiplets(own.topology());
    trees.push_back(std::make_shared<Trees>(own.topology(), own.routing(),
                                            own.plan->routing.name == "dor",
                                            dies != nullptr ? dies->die_routers() : 0));
  }
  constexpr const char* key = "router.reserved_datelines";
  const bool has_datelines = plan.reserves && settings.given(key) && settings.get<bool>(key);
  if (const unsigned least = least_vcs_of_all(config);
      has_datelines && design.reserved_vcs.count < least) {
    settings.refuse(key, fmt::format("the routing needs router.reserved_vcs={} for that", least));
  }
  for (const TaskId id : tasks.trees) {
    const Task& task = tasks.tasks[id];
    const std::vector<NodeId>& peers = tasks.peers_of(task);
    const VcRange requests = design.vcs_for(PacketKind::write_request, task.traffic_class);
    Trees& own = *trees[task.subnetwork];
    try {
      plan.groups.push_back(
          {task.operation == Operation::reduce
               ? own.add_reduction(task.node, peers, requests,
                                   design.vcs_for(PacketKind::read_reply, task.traffic_class))
           : has_datelines ? own.add_reserved_multicast(task.node, peers, design.reserved_vcs, {})
           : plan.reserves
               ? own.add_reserved_multicast(task.node, peers, requests, design.reserved_vcs)
               : own.add_multicast(task.node, peers, requests),
           peers});
    } catch (const ModelError& error) {
      refuse_task(settings, task,
                  error.what() + std::string(config.plan->routing.failures.empty()
                                                 ? ""
                                                 : " that avoids all links of the [failure] "
                                                   "tables, as a multicast or reduction must"));
    }
  }
  config.plan->trees.assign(trees.begin(), trees.end());
  plan.copied_packet_flits = std::min(plan.packet_flits, sure_depth(config));
}

}  // namespace

void fit_endpoints(Settings& settings, EndpointTraffic traffic, NetworkConfig& config,
                   const NetworkConfig* earlier) {
  EndpointPlan& plan = traffic.plan;
  config.plan->clock_ghz = read_clock_ghz(settings);
  if (auto* const design = std::get_if<VcDesign>(&config.design)) {
    share_out_vcs(settings, traffic, least_vcs_of_all(config), *design);
    fit_class_vcs(settings, config, replies_meet_requests(traffic, has_tasks(settings)));
    plan.reserves = design->reserved_vcs.count > 0;
    plan.backoff_cycles = plan.reserves ? settings.get<Cycle>("router.backoff_cycles") : 1;
  }
  if (has_tasks(settings) && earlier != nullptr) {
    traffic.tasks = earlier->plan->endpoints->tasks;
    config.plan->trees = earlier->plan->trees;
    if (const std::string why = why_no_trees(settings, config, plan);
        !config.plan->trees.empty() && !why.empty()) {
      settings.refuse(endpoint_key(settings), why);
    }
  } else if (has_tasks(settings)) {
    traffic.tasks = std::make_shared<const TaskGraph>(
        read_tasks({settings, task_network(settings, config, plan), config.plan->clock_ghz}));
    const auto uses = [&](std::initializer_list<Operation> operations) {
      return std::ranges::any_of(traffic.tasks->tasks, [&](const Task& task) {
        return std::ranges::count(operations, task.operation) > 0;
      });
    };
    if (uses({Operation::all_reduce, Operation::all_gather, Operation::reduce_scatter})) {
      traffic.algorithm = settings.get<Algorithm>("traffic.algorithm");
    }
    if (traffic.agents.empty() &&
        !uses({Operation::write, Operation::read, Operation::multicast, Operation::reduce})) {
      // A limited queue still gives replies virtual channels of their own.
      for (const char* key :
           {"endpoint.outstanding", "endpoint.service_cycles", "endpoint.read_bytes_per_cycle"}) {
        settings.disregard(key);
      }
    }
    plan.outruns_peers =
        uses({Operation::all_to_all, Operation::scatter}) && outruns_peers(config, plan);
    plan.tells_arrivals = !traffic.tasks->multicast_receives.empty();
    if (uses({Operation::reduce})) {
      plan.reduction_flits = settings.get<std::uint32_t>("router.reduction_flits");
    }
    if (!traffic.tasks->trees.empty()) {
      plant_trees(settings, *traffic.tasks, plan, config);
    }
  }
  for (const Task& task :
       plan.shares&& traffic.tasks ? std::span(traffic.tasks->tasks) : std::span<const Task>()) {
    const Order order{.subnetwork = task.subnetwork, .traffic_class = task.traffic_class};
    plan.usual_bytes = std::max(plan.usual_bytes,
                                task.operation == Operation::compute
                                    ? 0
                                    : std::min(task.amount, plan.transfer_bytes(task.node, order)));
  }
  config.plan->endpoints = std::make_shared<const EndpointTraffic>(std::move(traffic));
}

}  // namespace flitloom::detail
