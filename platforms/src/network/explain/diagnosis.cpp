#include "network/explain/diagnosis.hpp"

#include <fmt/core.h>

#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <numeric>

#include "network/explain/crossing_flows.hpp"

namespace flitloom::detail {
namespace {

constexpr double full_use = 0.9;
constexpr double high_use = 0.7;
constexpr std::size_t shown_channels = 3;

struct Verdict {
  const char* cause;
  std::string text;
  std::string key;
  std::string advice;
};

class Diagnosis {
 public:
  Diagnosis(const NetworkConfig& config, const NetworkResults& results, const LimitWatch& watch,
            bool is_uniform)
      : config_(config),
        results_(results),
        watch_(watch),
        design_(std::get_if<VcDesign>(&config.design)),
        channels_(watch.busiest(results.measured_cycles)),
        is_uniform_(is_uniform),
        saturated_(results.status == NetworkResults::Status::saturated) {}

  [[nodiscard]] bool has_verdict() const {
    return !channels_.empty() &&
           (saturated_ || is_closed() || waits() || channels_[0].pressure() >= high_use);
  }

  /// Of channels that are all full, the one that most flows need comes first.
  void find_flows() {
    constexpr double routing_steps_per_flit_hop = 0.002;
    const auto crossing = find_crossing_flows(
        config_, channels_,
        200 + routing_steps_per_flit_hop * static_cast<double>(results_.flit_hops));
    std::vector<std::size_t> order(channels_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t index) {
      const bool counts = crossing[index].are_all && channels_[index].pressure() >= full_use;
      return counts ? static_cast<double>(crossing[index].flows.size()) /
                          channels_[index].most_flit_rate()
                    : 0;
    });
    const std::vector<BusyChannel> all = std::exchange(channels_, {});
    for (const std::size_t index : std::span(order).first(std::min(order.size(), shown_channels))) {
      channels_.push_back(all[index]);
      crossing_.push_back(crossing[index]);
    }
  }

  [[nodiscard]] Verdict verdict() const {
    const BusyChannel& top = channels_[0];
    const BusyChannel& fullest =
        top.use() >= full_use ? top : *std::ranges::max_element(channels_, {}, &BusyChannel::use);
    const bool congested = waits() || (saturated_ && !config_.endpoints && !is_closed());
    if (fullest.use() >= (congested ? full_use : high_use)) {
      return full(fullest);
    }
    if (top.credit_flit_rate < top.link_flit_rate &&
        top.pressure() >= (top.has_short_buffers ? high_use : full_use)) {
      return credits(top);
    }
    return congested ? shortage(top) : not_the_network(top);
  }

  void add_channels(Outcome& outcome) const {
    std::vector<std::string> names;
    std::vector<double> uses;
    std::vector<double> rates;
    for (const BusyChannel& channel : channels_) {
      const CrossingFlows& own = crossing_[names.size()];
      const bool exact = own.are_all && !own.flows.empty();
      rates.push_back(exact ? channel.most_flit_rate() / static_cast<double>(own.flows.size())
                            : results_.accepted_flit_rate.value_or(0) / channel.pressure());
      outcome.say(
          names.empty() ? "  busiest" : "",
          fmt::format("{}: {:.0f}% busy{}", name_of(channel), 100 * channel.use(),
                      config_.workload.trace || (config_.endpoints && config_.endpoints->tasks)
                          ? ""
                          : fmt::format(", allows a flit rate of {}{:.3g}", exact ? "" : "about ",
                                        rates.back())));
      names.push_back(name_of(channel));
      uses.push_back(channel.use());
    }
    outcome.explain("limit.channels", names);
    outcome.explain("limit.use", uses);
    outcome.explain("limit.flit_rate", rates);
    add_flows(outcome, crossing_[0]);
  }

 private:
  static void add_flows(Outcome& outcome, const CrossingFlows& crossing) {
    constexpr std::size_t shown_flows = 8;
    std::vector<std::string> flows;
    for (const auto& [source, destination] : crossing.flows) {
      flows.push_back(fmt::format("{}>{}", source, destination));
    }
    outcome.explain("limit.flows", flows);
    if (!flows.empty()) {
      const std::size_t all = flows.size();
      flows.resize(std::min(all, shown_flows));
      outcome.say("  flows", fmt::format("{} the first: {}{}",
                                         crossing.are_all
                                             ? fmt::format("{} cross{}", all, all == 1 ? "es" : "")
                                             : "among those that cross",
                                         joined(flows, " "), all > flows.size() ? " ..." : ""));
    }
  }

  [[nodiscard]] std::string name_of(const BusyChannel& channel) const {
    return channel.enters ? fmt::format("the link from node {}", channel.leads.id)
                          : output_name(watch_.topology(), channel.output);
  }

  [[nodiscard]] bool is_closed() const {
    const Workload& workload = config_.workload;
    return workload.is_finite() ||
           (workload.request_reply && workload.request_reply->max_outstanding > 0) ||
           (config_.endpoints &&
            std::ranges::any_of(config_.endpoints->plan.designs,
                                [](const EndpointDesign& one) { return one.outstanding > 0; }));
  }

  /// Whether packets wait in the network for a good part of their time. A closed load may queue at
  /// its source for any time, so there that wait says nothing.
  [[nodiscard]] bool waits() const {
    const PacketTimes& times = results_.times;
    const double delay = times.delay.mean().value_or(0);
    const double unloaded = times.latency.summary().mean().value_or(0) - delay;
    return is_closed() || config_.endpoints
               ? times.network_latency.mean().value_or(0) > 1.5 * unloaded
               : delay > unloaded / 2 && times.network_latency.mean().value_or(0) > 1.25 * unloaded;
  }

  [[nodiscard]] Verdict more_links(const char* cause, std::string text) const {
    if (config_.described) {
      return {cause, std::move(text), "network.topology",
              "choose a network.topology with more links, or traffic that spreads more evenly"};
    }
    return {cause, std::move(text), "network.subnetworks",
            fmt::format("add links with network.subnetworks={}{}; larger buffers will not help",
                        config_.subnetworks.count + 1,
                        design_ != nullptr ? "" : " and router.kind=virtual-channel")};
  }

  [[nodiscard]] Verdict full(const BusyChannel& channel) const {
    const std::string name = name_of(channel);
    if (channel.enters) {
      return more_links("injection", fmt::format("injection bandwidth: {} is full", name));
    }
    if (channel.leads.to == Channel::To::node) {
      return more_links("ejection",
                        fmt::format("ejection bandwidth: node {} takes at most one flit in a cycle",
                                    channel.leads.id));
    }
    if (channel.link_flit_rate < 1) {
      return {
          "slow link",
          fmt::format("a slow link: {} carries at most {:.3g} flits in a cycle", name,
                      channel.link_flit_rate),
          "link.*.bytes",
          "raise bytes or clock_ratio in the [link.NAME] table that selects it, or set parallel"};
    }
    const std::string text =
        fmt::format("a {}full channel: {}", channel.use() < full_use ? "nearly " : "", name);
    if (is_uniform_ || config_.routing().adaptive() || config_.described) {
      return more_links("channel", text);
    }
    const bool can_adapt = design_ != nullptr &&
                           dynamic_cast<const Grid*>(&config_.topology()) != nullptr &&
                           design_->vcs > config_.routing().least_vcs();
    return {"channel", text, "router.routing",
            fmt::format("spread its flows with {}; larger buffers will not help",
                        can_adapt ? "router.routing=minimal-adaptive" : "another router.routing")};
  }

  [[nodiscard]] Verdict credits(const BusyChannel& channel) const {
    const unsigned depth = design_->depth_flits;
    const bool shared = design_->shared_buffer.has_value();
    const std::string key = shared ? "router.buffer_flits" : "router.vc_depth";
    const Cycle wanted =
        std::max<Cycle>(channel.loop_cycles, 2 * (shared ? design_->shared_buffer->flits : depth));
    return {"credits",
            depth < channel.loop_cycles
                ? fmt::format("a shortage of credits: a buffer holds {} flit{}, but a credit takes "
                              "{} cycles to come back",
                              depth, depth == 1 ? "" : "s", channel.loop_cycles)
                : "a shortage of credits: the buffers after the busiest channels fill up",
            key, fmt::format("deepen the buffers with {}={}", key, wanted)};
  }

  [[nodiscard]] Verdict shortage(const BusyChannel& top) const {
    if (design_ == nullptr) {
      const bool queues = !config_.own_routers && !config_.described;
      return {"buffers", "packets block each other in the routers before any channel is full",
              queues ? "router.transit_queue" : "",
              queues ? "lengthen router.transit_queue"
                     : "give the routers more virtual channels or deeper buffers"};
    }
    // A channel that has no flit at hand is starved by the same shortage further upstream.
    const IdleCounts& idle = watch_.idle();
    const bool short_buffers = top.has_short_buffers;
    const bool few_vcs = design_->vcs < 4 * std::max(config_.routing().least_vcs(), 1U);
    const std::uint64_t for_credits = idle.credits + (short_buffers ? idle.elsewhere : 0);
    const std::uint64_t for_vcs = idle.vcs + (few_vcs && !short_buffers ? idle.elsewhere : 0);
    const std::uint64_t for_allocator =
        idle.allocator + (few_vcs || short_buffers ? 0 : idle.elsewhere);
    if (for_credits >= std::max(for_vcs, for_allocator)) {
      return credits(top);
    }
    if (for_vcs >= for_allocator) {
      return {"virtual channels",
              fmt::format("a shortage of virtual channels: with {}, packets stand behind blocked "
                          "ones while links are idle",
                          design_->vcs),
              "router.vcs",
              fmt::format("add some with router.vcs={}",
                          std::min(2 * design_->vcs, VcDesign::max_vcs))};
    }
    const std::string text =
        "a shortage of allocator matches: flits have a channel and a credit, but do not get the "
        "switch";
    if (design_->switch_allocation_cycles > 1) {
      return {"allocator", text, "router.switch_allocation_cycles",
              "allocate faster with router.switch_allocation_cycles=1"};
    }
    return {
        "allocator", text, "router.input_speedup",
        fmt::format(
            "widen the switch with router.input_speedup={}, or try another router.switch_allocator",
            std::min(2 * design_->input_speedup, VcDesign::max_speedup))};
  }

  [[nodiscard]] Verdict not_the_network(const BusyChannel& top) const {
    const std::string start =
        fmt::format("not the network, whose busiest channel is {:.0f}% busy: ", 100 * top.use());
    if (config_.workload.trace || (config_.endpoints && config_.endpoints->tasks)) {
      return {"workload", start + "the workload's own times and dependencies set the pace", "",
              "only a shorter latency or a change of the workload would help"};
    }
    if (config_.endpoints && saturated_) {
      return {"endpoints", start + "the endpoints cannot keep up", "endpoint.outstanding",
              "raise endpoint.outstanding or the endpoints' bandwidth, or lower their costs"};
    }
    const auto& messages = config_.workload.request_reply;
    const double waited = results_.times.latency.summary().mean().value_or(0) -
                          results_.times.network_latency.mean().value_or(0);
    if (config_.endpoints || (messages && messages->max_outstanding > 0)) {
      const std::string key =
          config_.endpoints ? "endpoint.outstanding" : "traffic.max_outstanding";
      return {"outstanding",
              start + "the offered load, or the limit on outstanding requests, sets the pace", key,
              fmt::format("if requests wait for that limit, raise {}", key)};
    }
    return {"workload",
            start + (waited > 1 ? "the nodes send as fast as they can"
                                : "the offered load sets the pace"),
            "", "no change of the routers would gain much"};
  }

  const NetworkConfig& config_;
  const NetworkResults& results_;
  const LimitWatch& watch_;
  const VcDesign* design_;
  std::vector<BusyChannel> channels_;
  std::vector<CrossingFlows> crossing_;
  bool is_uniform_;
  bool saturated_;
};

}  // namespace

void add_diagnosis(Outcome& outcome, const NetworkConfig& config, const NetworkResults& results,
                   const LimitWatch& watch, bool is_uniform) {
  using enum NetworkResults::Status;
  if (results.status == deadlock || results.status == failed) {
    return;
  }
  Diagnosis diagnosis(config, results, watch, is_uniform);
  if (!diagnosis.has_verdict()) {
    return;
  }
  diagnosis.find_flows();
  const Verdict verdict = diagnosis.verdict();
  outcome.say("", "");
  outcome.say("Limit", verdict.text);
  outcome.explain("limit.cause", std::string(verdict.cause));
  outcome.explain("limit.text", verdict.text);
  outcome.explain("limit.key", verdict.key.empty() ? Figure() : verdict.key);
  outcome.explain("limit.advice", verdict.advice);
  diagnosis.add_channels(outcome);
  if (const IdleCounts& idle = watch.idle(); idle.samples > 0) {
    for (const auto& [name, count] : {std::pair("credits", idle.credits),
                                      {"virtual_channels", idle.vcs},
                                      {"allocator", idle.allocator},
                                      {"no_flit", idle.elsewhere}}) {
      outcome.explain(fmt::format("limit.idle.{}", name),
                      static_cast<double>(count) / static_cast<double>(idle.samples));
    }
  }
  outcome.say("  advice", verdict.advice);
}

}  // namespace flitloom::detail
