#include "network/explain/resources.hpp"

#include <fmt/core.h>

#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

namespace flitloom::detail {
namespace {

Cause cause_of(const BusyChannel& channel) {
  return channel.enters                          ? Cause::injection
         : channel.leads.to == Channel::To::node ? Cause::ejection
         : channel.link_flit_rate < 1            ? Cause::slow_link
                                                 : Cause::channel;
}

Names widening_keys(const LimitEvidence& evidence, const BusyChannel& channel,
                    const std::string& slowed_by) {
  const NetworkConfig& config = evidence.config;
  const Cause cause = cause_of(channel);
  Names keys;
  // Wider flits do not pass a link faster that has a width of its own.
  if (config.plan->endpoints && !slowed_by.ends_with(".bytes") &&
      !slowed_by.ends_with(".gbit_per_s")) {
    keys.push_back(width_key(evidence, channel));
  }
  if (cause == Cause::channel) {
    keys.emplace_back("router.routing");
  }
  // A node sends on several subnetworks at once only for several classes, or for replies.
  if (cause != Cause::injection || config.workload.sends(PacketKind::read_request) ||
      config.workload.classes.size() > config.subnetworks.count) {
    keys.emplace_back("network.subnetworks");
  }
  return keys;
}

/// The share of its idle time for which the link had no flit, although packets were waiting
/// further upstream.
double starved_share(const LimitEvidence& evidence) {
  return evidence.is_saturated() && !evidence.config.plan->endpoints && !evidence.is_closed()
             ? 1
             : evidence.waiting_share();
}

/// Routers of other kinds do not show why an output is idle.
void add_blocking_shares(const LimitEvidence& evidence, double idle, Resource& link) {
  if (kind_of(evidence.config) != NetworkKind::cut_through) {
    link.shares.push_back({Cause::buffers, idle * starved_share(evidence)});
    return;
  }
  // A queue that never filled has held nothing up, and a rejected packet would have used the link.
  // Once packets wait for half of their time, more of them would only wait too.
  const NetworkResults& results = evidence.results;
  const bool filled = results.queues[0].max >=
                      std::get<CutThroughDesign>(evidence.config.design).transit_queue_packets;
  const double blocked = filled ? idle * std::min(2 * evidence.waiting_share(), 1.0) : 0;
  link.shares.push_back({Cause::buffers, blocked, "router.transit_queue"});
  link.shares.push_back(
      {Cause::injection_queue,
       results.packets.rejected > 0 && evidence.is_saturated() ? idle - blocked : 0,
       "router.injection_queue"});
}

// Flits that circle round a node which takes all that it can are that node's doing.
void add_deflected_share(const LimitEvidence& evidence, Resource& link) {
  const double wasted = link.use() * evidence.detour_share(*link.channel);
  const bool has_full_node = std::ranges::any_of(evidence.channels, [](const BusyChannel& one) {
    return !one.enters && one.leads.to == Channel::To::node && one.use() >= LimitEvidence::full_use;
  });
  link.shares[0].time -= wasted;
  if (!has_full_node) {
    link.shares.push_back({Cause::deflections, wasted});
  }
}

// A link without a flit is starved by the shortages further upstream, which are taken to be those
// that were seen.
void add_held_shares(const LimitEvidence& evidence, const BusyChannel& channel, Resource& link) {
  const double idle = std::max(0.0, 1 - link.use());
  const auto* const design = std::get_if<VcDesign>(&evidence.config.design);
  if (design == nullptr) {
    add_blocking_shares(evidence, idle, link);
    return;
  }
  const IdleCounts& seen = evidence.watch.idle();
  const auto held = static_cast<double>(seen.credits + seen.vcs + seen.allocator);
  const double busy = static_cast<double>(seen.samples - seen.elsewhere) - held;
  const double by_loop = link.use() - channel.use();
  double time = std::clamp(channel.use() * held / std::max(busy, 1.0) - by_loop, 0.0, idle);
  // A finite workload may need the link for only a part of the run.
  time += std::min((idle - time) * starved_share(evidence),
                   evidence.config.workload.is_finite() ? link.use() : 1);
  if (held == 0) {
    link.shares.push_back({Cause::unknown, time});
    return;
  }
  const auto part = [&](std::uint64_t count) { return time * static_cast<double>(count) / held; };
  link.shares.push_back({Cause::credits, part(seen.credits), depth_key(evidence)});
  link.shares.push_back({Cause::virtual_channels, part(seen.vcs), "router.vcs"});
  link.shares.push_back({Cause::allocator, part(seen.allocator),
                         design->switch_allocation_cycles > 1 ? "router.switch_allocation_cycles"
                                                              : "router.input_speedup"});
}

}  // namespace

std::string depth_key(const LimitEvidence& evidence) {
  const Settings& settings = evidence.settings;
  const auto& design = std::get<VcDesign>(evidence.config.design);
  for (const std::string& name : design.has_link_depths ? settings.members("link") : Names()) {
    if (std::string key = "link." + name + ".vc_depth";
        settings.given(key) && settings.peek<unsigned>(key) == evidence.channels[0].depth_flits &&
        evidence.channels[0].depth_flits != design.depth_flits) {
      return key;
    }
  }
  return design.shared_buffer && settings.given("router.max_vc_flits") &&
                 design.depth_flits == settings.peek<unsigned>("router.max_vc_flits") &&
                 design.depth_flits * design.vcs <= design.shared_buffer->flits
             ? "router.max_vc_flits"
         : design.shared_buffer || settings.given("router.buffer_flits") ? "router.buffer_flits"
                                                                         : "router.vc_depth";
}

Names slowing_keys(const LimitEvidence& evidence, const BusyChannel& channel) {
  const AllSubnetworks& all = evidence.watch.topology();
  const RouterPort output = channel.output;
  const auto* const amended =
      dynamic_cast<const AmendedTopology*>(all.part_with(output.router).topology.get());
  return amended != nullptr && !channel.enters
             ? amended->slowed_by({all.own(output.router), output.port})
             : Names();
}

std::string slowing_key(const LimitEvidence& evidence, const BusyChannel& channel) {
  const Names keys = slowing_keys(evidence, channel);
  return keys.empty() ? "" : keys[0];
}

std::string width_key(const LimitEvidence& evidence, const BusyChannel& channel) {
  const std::string own = fmt::format(
      "subnetwork.{}.flit_bytes", evidence.watch.topology().subnetwork_of(channel.output.router));
  return evidence.settings.given(own) ? own : "traffic.flit_bytes";
}

// A slow node holds up the links that its packets take, and the routers are not charged with
// that. Under an endless load, such a node would never run out of work.
std::vector<Resource> measure_resources(const LimitEvidence& evidence) {
  std::vector<Resource> found = node_resources(evidence);
  double slow_node_use = 0;
  for (const Resource& one : found) {
    if (one.holds_up_links &&
        (evidence.config.workload.is_finite() || one.use() >= LimitEvidence::full_use)) {
      slow_node_use = std::max(slow_node_use, one.use());
    }
  }
  const BusyChannel* fullest = nullptr;
  for (const BusyChannel& channel : evidence.channels) {
    const Cause cause = cause_of(channel);
    if (std::ranges::find(found, cause, &Resource::cause) == found.end()) {
      const std::string slowed_by = slowing_key(evidence, channel);
      Resource& link = found.emplace_back(Resource{cause,
                                                   evidence.name_of(channel),
                                                   {{cause, channel.use(), slowed_by}},
                                                   widening_keys(evidence, channel, slowed_by),
                                                   &channel});
      if (const double waiting = std::min(channel.pressure(), 1.0) - channel.use(); waiting > 0) {
        link.shares.push_back({Cause::credits, waiting, depth_key(evidence)});
      }
      if (evidence.deflects() && cause == Cause::channel) {
        add_deflected_share(evidence, link);
      }
      if (!channel.enters && (fullest == nullptr || channel.pressure() > fullest->pressure())) {
        fullest = &channel;
      }
    }
  }
  // Without buffers, nothing holds up a link.
  if (fullest != nullptr && !evidence.deflects() && fullest->pressure() > slow_node_use) {
    add_held_shares(evidence, *fullest, *std::ranges::find(found, fullest, &Resource::channel));
  }
  std::ranges::stable_sort(found, std::greater(), &Resource::use);
  return found;
}

}  // namespace flitloom::detail
