#include "network/explain/limit_verdict.hpp"

#include <fmt/core.h>

#include <cmath>
#include <flitloom/platforms/network/detail/explanation.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/explain/gains.hpp"

namespace flitloom::detail {
namespace {

std::string percent(double share) { return fmt::format("{:.0f}%", 100 * std::min(share, 1.0)); }

double time_for(const Resource& resource, Cause cause) {
  double time = 0;
  for (const Resource::Share& share : resource.shares) {
    time += share.cause == cause ? share.time : 0;
  }
  return time;
}

/// Such as ", as are 7 more".
std::string others_like(const BusyChannel& channel, const LimitEvidence& evidence) {
  constexpr double alike = 0.9;
  const auto others = std::ranges::count_if(evidence.channels, [&](const BusyChannel& other) {
    return &other != &channel && other.enters == channel.enters &&
           other.leads.to == Channel::To::node && other.use() >= alike * channel.use();
  });
  return others == 0 ? ""
                     : fmt::format(", and {} of {} other node{} nearly as much",
                                   others == 1 ? "that" : "those", others, others == 1 ? "" : "s");
}

/// Such as "; the routers leave it idle for another 20%". Empty if that is little.
std::string held_text(const Resource& link) {
  constexpr double noticed = 0.15;
  const double held = link.use() - link.channel->use();
  return held < noticed ? "" : "; the routers leave it idle for another " + percent(held);
}

/// That of most of a resource's time.
Cause main_cause(const Resource& resource) {
  return std::ranges::max(
             resource.shares, {},
             [&](const Resource::Share& share) { return time_for(resource, share.cause); })
      .cause;
}

std::string link_text(const Resource& link, Cause cause, const LimitEvidence& evidence) {
  const BusyChannel& channel = *link.channel;
  const auto shortage = [&](const char* what, const std::string& how) {
    return fmt::format("a shortage of {}: {} stands idle for {} of the time, {}", what, link.name,
                       percent(time_for(link, cause)), how);
  };
  switch (cause) {
    case Cause::injection:
    case Cause::ejection:
      return fmt::format(
          "{} {} is {} busy{}{}",
          channel.enters ? "injection bandwidth: the link from" : "ejection bandwidth: the link to",
          evidence.node_of(channel), percent(channel.use()), others_like(channel, evidence),
          held_text(link));
    case Cause::slow_link:
      return fmt::format("a slow link: {} carries at most {:.3g} flits in a cycle", link.name,
                         channel.link_flit_rate);
    case Cause::credits:
      return shortage("credits",
                      channel.depth_flits < channel.loop_cycles
                          ? fmt::format("since a buffer holds {} flit{} and a credit takes {} "
                                        "cycles to come back",
                                        channel.depth_flits, channel.depth_flits == 1 ? "" : "s",
                                        channel.loop_cycles)
                          : "while the buffers after it are full");
    case Cause::virtual_channels:
      return shortage("virtual channels", "while packets stand behind blocked ones");
    case Cause::allocator:
      return shortage("allocator matches", "while flits that could go do not get the switch");
    case Cause::buffers:
      return shortage("buffers", "while packets block each other");
    case Cause::deflections:
      return fmt::format("deflections, whose detours are {} of all hops: {} is {} busy",
                         percent(evidence.detour_share(channel)), link.name,
                         percent(channel.use()));
    case Cause::injection_queue:
      return shortage("room in the injection queues", "while those reject packets");
    default:
      return fmt::format("{}: {}{}",
                         channel.use() >= LimitEvidence::full_use   ? "a full channel"
                         : channel.use() >= LimitEvidence::high_use ? "a nearly full channel"
                                                                    : "the busiest channel",
                         link.name, held_text(link));
  }
}

/// `key` is that of the first advice.
std::pair<Cause, std::string> blame(const Resource& root, const std::string& key,
                                    const LimitEvidence& evidence) {
  const auto share = std::ranges::find(root.shares, key, &Resource::Share::key);
  const bool is_share = !key.empty() && share != root.shares.end();
  constexpr double telling_waste = 0.2;
  if (root.channel != nullptr && time_for(root, Cause::deflections) > telling_waste * root.use()) {
    return {Cause::deflections, link_text(root, Cause::deflections, evidence)};
  }
  if (root.channel != nullptr) {
    // More links relieve whatever holds a link up too.
    const Cause cause = is_share && share->time > 0 ? share->cause : main_cause(root);
    return {cause, link_text(root, cause, evidence)};
  }
  if (root.cause == Cause::transfers) {
    const double computing = evidence.computing_share;
    return {computing > 0.5 ? Cause::workload : Cause::transfers,
            fmt::format("the critical path, of which transfers take {} and computing {}",
                        percent(1 - computing), percent(computing))};
  }
  return {root.cause, root.cause == Cause::buffers || root.cause == Cause::deflections
                          ? root.name
                          : fmt::format("{}, which is in use for {} of the time", root.name,
                                        percent(root.use()))};
}

/// Whether nothing waits, and nothing is near its limit. The traffic then sets the pace.
bool is_idle(const Resource& busiest, const LimitEvidence& evidence) {
  const Workload& workload = evidence.config.workload;
  return !evidence.is_saturated() && !evidence.waits() &&
         (workload.trace || !workload.is_finite()) && busiest.use() < LimitEvidence::high_use;
}

}  // namespace

LimitVerdict judge_limit(const LimitEvidence& evidence, const Acceptance& accepts) {
  constexpr double telling_use = 0.5;
  LimitVerdict verdict{Cause::workload, "", {}, measure_resources(evidence)};
  const Resource* root = verdict.resources.data();
  if (is_idle(*root, evidence)) {
    verdict.text =
        fmt::format("not the network, whose busiest channel is {} busy: {} the pace",
                    percent(evidence.channels[0].use()),
                    evidence.config.workload.trace ? "the workload's own times and dependencies set"
                                                   : "the offered load sets");
    return verdict;
  }
  for (const Relief& relief : rank_reliefs(verdict.resources, evidence)) {
    if (verdict.advice.size() < Explanation::most_advice && accepts(relief.remedy.changes)) {
      root = verdict.advice.empty() && !relief.remedy.is_guess ? relief.resource : root;
      verdict.advice.push_back(relief.remedy);
    }
  }
  std::tie(verdict.cause, verdict.text) = blame(
      *root, verdict.advice.empty() || verdict.advice[0].is_guess ? "" : verdict.advice[0].key,
      evidence);
  if (const double explained = root->use() - time_for(*root, Cause::unknown);
      explained < telling_use || verdict.cause == Cause::unknown) {
    verdict.cause = Cause::unknown;
    verdict.text = fmt::format("not known: the likeliest, {}, explains only {} of the time",
                               root->name, percent(std::floor(100 * explained) / 100));
  } else {
    verdict.channel = root->channel;
    verdict.node = root->node;
  }
  return verdict;
}

}  // namespace flitloom::detail
