#include <fmt/core.h>

#include <cmath>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/hw/routing/detail/by_flow.hpp>
#include <flitloom/hw/routing/path.hpp>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>
#include <numeric>

#include "network/capacity/bisections.hpp"
#include "network/capacity/link_bundles.hpp"
#include "network/capacity/link_groups.hpp"
#include "network/capacity/unavoidable_outputs.hpp"
#include "network/report/node_text.hpp"

namespace flitloom::detail {
namespace {

class LoadSpy final : public Routing, private OutputLoads {
 public:
  explicit LoadSpy(const Routing& routing) : may_choose(routing.adaptive()), routing_(routing) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const Choices choices =
        routing_.route({hop.router, hop.input, hop.input_vc, hop.vcs, hop.random, *this}, packet);
    may_choose = may_choose || choices.escape_vcs.count > 0 || has_several_bits(choices.ports);
    return choices;
  }

  mutable bool may_choose;

 private:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override {
    may_choose = true;
    return 0;
  }

  const Routing& routing_;
};

/// Calls `send(from, to, share)` for a packet of that source and for its reply. The shares are what
/// one subnetwork carries of their flits together.
template <class Send>
void send_from(const NetworkConfig& config, unsigned subnetwork, NodeId source,
               RandomStream& random, Send send) {
  if (!offers_load(config, source)) {
    return;
  }
  const Workload& workload = config.workload.draw_class(random);
  const std::vector<Workload>& classes = config.workload.classes;
  const std::size_t index =
      classes.empty() ? 0 : static_cast<std::size_t>(&workload - classes.data());
  if (config.plan->endpoints && !config.plan->endpoints->tasks && !classes.empty() &&
      !config.plan->endpoints->requests[index].initiators[source]) {
    return;
  }
  const Subnetworks& subnetworks = config.subnetworks;
  const NodeId destination = workload.destination(source, config.topology().nodes(), random);
  const auto& messages = workload.request_reply;
  const Subnetworks::Choice* const own =
      subnetworks.by_class.empty() ? nullptr : &subnetworks.by_class[index];
  if (!messages) {
    const auto count =
        own != nullptr ? static_cast<unsigned>(own->of_data.size()) : subnetworks.count;
    const auto place = own != nullptr
                           ? static_cast<unsigned>(std::ranges::find(own->of_data, subnetwork) -
                                                   own->of_data.begin())
                           : subnetwork;
    const unsigned of_flow =
        pick_by(flow_hash({.source = source, .destination = destination}), count);
    const bool by_flow = subnetworks.by_flow || (own != nullptr && own->by_flow);
    send(source, destination,
         place == count     ? 0
         : !by_flow         ? 1.0 / count
         : of_flow == place ? 1
                            : 0);
    return;
  }
  const auto flits = [&](std::size_t kind) {
    const unsigned taken = own != nullptr ? own->of_messages[kind] : subnetworks.of_messages[kind];
    return taken == subnetwork ? messages->flits[kind] : 0.0;
  };
  const auto share = [&](std::size_t read_kind) {
    return std::lerp(flits(read_kind), flits(read_kind + 1), messages->write_fraction) /
           workload.mean_flits();
  };
  send(source, destination, share(0));
  send(destination, source, subnetworks.count == 1 ? 1 - share(0) : share(2));
}

/// A node sends a flit in a cycle for each class, and on each subnetwork. An initiator's load
/// includes the replies that it gets, so only the links' own loads limit it.
double most_node_flits(const NetworkConfig& config) {
  return config.plan->endpoints ? 1e9
                                : static_cast<double>(std::clamp<std::size_t>(
                                      config.workload.classes.size(), 1, config.subnetworks.count));
}

VcRange all_vcs(const NetworkConfig& config) {
  return VcRange::of(0, router_model(config)->traits().vcs);
}

std::vector<double> flit_cycles(const LinkBundles& bundles, const OutputNumbers& outputs) {
  std::vector<double> cycles;
  for (std::uint32_t output = 0; output < outputs.size(); ++output) {
    cycles.push_back(bundles.flit_cycles(outputs.output(output)));
  }
  return cycles;
}

std::uint32_t highest(const std::vector<double>& loads) {
  return static_cast<std::uint32_t>(std::ranges::max_element(loads) - loads.begin());
}

std::string link_from(const NetworkConfig& config, NodeId node) {
  return "the link from " + node_text(config, node);
}

struct ForcedLoad {
  bool has_choice = true;
  std::uint32_t output = 0;
  double load = 0;
};

/// The link between routers with the most flits that cannot avoid it. One half of the samples finds
/// it, and the other measures it. It gives up if two rounds would pass the routing decisions
/// allowed.
ForcedLoad find_forced_load(const NetworkConfig& config, unsigned subnetwork,
                            const OutputNumbers& outputs, std::uint64_t most_rounds,
                            double allowed_calls) {
  const Topology& topology = config.topology();
  const LinkBundles bundles(config);
  UnavoidableOutputs unavoidable(topology, bundles.routing(), outputs, all_vcs(config));
  RandomStream random(config.seed, "choices");
  const std::vector<double> costs = flit_cycles(bundles, outputs);
  std::array loads = {std::vector<double>(outputs.size()), std::vector<double>(outputs.size())};
  const auto calls = [&] { return static_cast<double>(unavoidable.calls()); };
  std::uint64_t round = 0;
  for (; round % 2 == 1 || (round < 2 * most_rounds && calls() < allowed_calls); ++round) {
    for (NodeId source = 0; source < topology.nodes(); ++source) {
      if (round < 2 && calls() > 4 * allowed_calls) {
        return {};
      }
      send_from(config, subnetwork, source, random, [&](NodeId from, NodeId to, double share) {
        const auto found = unavoidable.of(from, to, random);
        for (const std::uint32_t output : found.first(found.size() - 1)) {
          loads[round % 2][output] += share * costs[output];
        }
      });
    }
  }
  const std::uint32_t busiest = highest(loads[0]);
  return {unavoidable.found_choice(), busiest,
          2 * std::min(loads[0][busiest], loads[1][busiest]) / static_cast<double>(round)};
}

// The largest of many noisy loads is too large, so one half of the samples finds the busiest
// channel and the other half measures it. Where packets have a choice, only what they cannot avoid
// bounds the throughput: a node's own link, a bisection, or a channel that all their ways take.
Capacity capacity_of(const NetworkConfig& config, unsigned subnetwork, std::uint64_t samples) {
  const Topology& topology = config.topology();
  const OutputNumbers outputs(topology);
  const VcRange vcs = all_vcs(config);
  const LinkBundles bundles(config);
  const LoadSpy routing(bundles.routing());
  const std::vector<double> costs = flit_cycles(bundles, outputs);
  const std::uint64_t rounds = divide_up(samples / 2, topology.nodes());

  std::array loads = {std::vector<double>(outputs.size()), std::vector<double>(outputs.size())};
  Bisections bisections(topology, outputs);
  LinkGroups groups(topology, outputs);
  std::array sent = {std::vector<double>(topology.nodes()), std::vector<double>(topology.nodes())};
  RandomStream random(config.seed, "capacity");
  double hops = 0;
  for (std::uint64_t round = 0; round < 2 * rounds; ++round) {
    for (NodeId source = 0; source < topology.nodes(); ++source) {
      send_from(config, subnetwork, source, random, [&](NodeId from, NodeId to, double share) {
        const double flits = share / static_cast<double>(rounds);
        const auto path =
            sample_path(topology, routing, {.source = from, .destination = to}, vcs, random);
        for (const RouterPort& output : path) {
          const std::uint32_t number = outputs.of(output);
          loads[round % 2][number] += flits * costs[number];
        }
        sent[round % 2][from] += flits;
        bisections.add(path.front().router, path.back().router, flits / 2);
        groups.add(round % 2, path, flits);
        hops += flits / 2 * static_cast<double>(path.size() - 1);
      });
    }
  }

  const auto name = [&](std::uint32_t output) {
    return output_name(topology, outputs.output(output));
  };
  const std::uint32_t busiest = highest(loads[0]);
  Capacity found{1,           name(busiest),      loads[1][busiest], hops / offering_nodes(config),
                 "node link", "a node's own link"};
  double limit = 1 / most_node_flits(config);
  const auto consider = [&](double load, const char* kind, std::string text) {
    if (load > limit) {
      limit = load;
      found.bound_kind = kind;
      found.bound_text = std::move(text);
    }
  };
  const ForcedLoad forced =
      routing.may_choose
          ? find_forced_load(config, subnetwork, outputs, rounds,
                             2 * static_cast<double>(rounds) *
                                 (hops * config.subnetworks.count + topology.nodes()))
          : ForcedLoad{false};
  if (forced.has_choice) {
    std::uint32_t exit = outputs.of(topology.exit(0));
    for (std::uint32_t output = 0; output < outputs.size(); ++output) {
      exit = outputs.channel(output).to == Channel::To::node && loads[0][output] > loads[0][exit]
                 ? output
                 : exit;
    }
    consider(loads[1][exit], "node link", name(exit) + ", which is a node's own link");
    consider(forced.load, "unavoidable channel",
             fmt::format("{}, which {:.3g} times a node's load cannot avoid", name(forced.output),
                         forced.load));
    consider(bisections.highest_load(), "bisection",
             "a bisection, since packets can avoid the busiest channel");
    if (config.plan->routing.spreads) {
      const auto [load, links] = groups.busiest();
      consider(load, "group of links", links + ", however packets spread over them");
    }
  } else {
    consider(std::max(loads[1][busiest], bisections.highest_load()), "busiest channel",
             "the busiest channel, since no way depends on the load");
  }
  // A node that answers many requests sends more than others. Less than the margin is chance.
  if (const NodeId sender = highest(sent[0]); sent[1][sender] > 1.05 * limit) {
    consider(sent[1][sender], "node link", link_from(config, sender));
  }
  found.bound = 1 / limit;
  return found;
}

// A channel that carries exactly one flit in a cycle is expected to count `unit` packets. The
// counts vary by at most their square roots, and a false alarm could come from any of the channels.
Overload overload_of(const NetworkConfig& config, unsigned subnetwork, double noticed,
                     double allowed_calls) {
  const Topology& topology = config.topology();
  const Workload& workload = config.workload;
  const double flit_rate = workload.packet_rate * workload.mean_flits();
  if (!workload.pattern || flit_rate == 0 ||
      (flit_rate * topology.nodes() <= 1 && !topology.has_slow_links())) {
    return {};
  }
  const OutputNumbers outputs(topology);
  const LinkBundles bundles(config);
  UnavoidableOutputs unavoidable(topology, bundles.routing(), outputs, all_vcs(config));
  Bisections bisections(topology, outputs);
  RandomStream random(0, "overload");
  // Of the outputs, and then of the links from the nodes.
  const std::vector<double> costs = flit_cycles(bundles, outputs);
  std::vector<double> counts(outputs.size() + topology.nodes());
  const double alarm = 2.5 + std::sqrt(2 * std::log(outputs.size()));
  // A step that shares no factor with the number of nodes spreads any few sources over all of them.
  auto stride = static_cast<NodeId>(0.618 * topology.nodes());
  while (std::gcd(stride, topology.nodes()) != 1) {
    ++stride;
  }
  const auto count = [&](NodeId from, NodeId to, double share) {
    for (const std::uint32_t output : unavoidable.of(from, to, random)) {
      counts[output] += share * costs[output];
    }
    counts[outputs.size() + from] += share;
    bisections.add(topology.entry(from).router, topology.exit(to).router, share);
  };
  const auto spent = [&] { return static_cast<double>(unavoidable.calls()) > allowed_calls; };
  NodeId source = 0;
  double packets = 0;
  for (double aim = 16;; aim *= 1.25) {
    for (; packets < aim * flit_rate * topology.nodes() && !spent(); ++packets) {
      source = (source + stride) % topology.nodes();
      send_from(config, subnetwork, source, random, count);
    }
    const double unit = packets / flit_rate / topology.nodes();
    const std::uint32_t busiest = highest(counts);
    const double cut = bisections.highest_load();
    const double noise = std::sqrt(unit * std::ranges::max(costs));
    const double cut_noise = std::sqrt(unit / bisections.fewest_channels());
    if (counts[busiest] > unit + alarm * (noise + 1)) {
      return {Overload::Verdict::certain,
              busiest < outputs.size() ? output_name(topology, outputs.output(busiest))
                                       : link_from(config, busiest - outputs.size()),
              counts[busiest] / unit, busiest < outputs.size() ? 1 / costs[busiest] : 1, spent()};
    }
    if (cut > unit + alarm * cut_noise + 1) {
      return {Overload::Verdict::certain, "each link across the middle of the network", cut / unit,
              1, spent()};
    }
    if (counts[busiest] < noticed * (unit - 3.3 * noise) &&
        cut < noticed * (unit - 3.3 * cut_noise)) {
      return {.was_cut_short = spent()};
    }
    if (spent()) {
      return {.verdict = Overload::Verdict::possible, .was_cut_short = true};
    }
  }
}

/// Loads are sampled for the sum of all classes' rates. This is the share of it that the mean
/// initiator offers, which is less than all if some class has initiators of its own.
double offered_share(const NetworkConfig& config) {
  const Workload& all = config.workload;
  double flit_rate = 0;
  for (std::size_t index = 0; index < all.classes.size(); ++index) {
    const auto initiators =
        std::ranges::count(config.plan->endpoints->requests[index].initiators, true);
    flit_rate += static_cast<double>(initiators) * all.classes[index].packet_rate *
                 all.classes[index].mean_flits();
  }
  return flit_rate > 0 ? flit_rate / (all.packet_rate * all.mean_flits() * offering_nodes(config))
                       : 1;
}

}  // namespace

Capacity estimate_capacity(const NetworkConfig& config, std::uint64_t samples) {
  Capacity least = capacity_of(config, 0, samples);
  unsigned limiting = 0;
  for (unsigned subnetwork = 1; subnetwork < config.subnetworks.count; ++subnetwork) {
    const Capacity own = capacity_of(subnetwork_config(config, subnetwork), subnetwork, samples);
    const double mean_hops = least.mean_hops + own.mean_hops;
    limiting = own.bound < least.bound ? subnetwork : limiting;
    least = own.bound < least.bound ? own : least;
    least.mean_hops = mean_hops;
  }
  least.busiest = in_subnetwork({least.busiest}, limiting, config.plan->parts.size())[0];
  if (config.plan->endpoints && !config.plan->endpoints->tasks) {
    limit_by_endpoints(least, config, samples);
    const double share = offered_share(config);
    least.bound *= share;
    least.busiest_load /= share;
    least.mean_hops /= share;
  }
  return least;
}

Overload find_overload(const NetworkConfig& config, double noticed, double allowed_calls) {
  if (has_table_of_flows(config)) {
    return busiest_under_table(config);
  }
  const Workload& workload = config.workload;
  for (unsigned index = 0; index == 0 || index < workload.classes.size(); ++index) {
    const Workload& own = workload.of_class(index);
    if (const double flit_rate = own.packet_rate * own.mean_flits();
        flit_rate > 1 && own.pattern && !config.plan->endpoints) {
      return {Overload::Verdict::certain, "each node's link", flit_rate};
    }
  }
  if (config.plan->endpoints && !config.plan->endpoints->tasks) {
    constexpr std::uint64_t samples = 400'000;
    constexpr double chance = 1.03;
    Capacity own{most_node_flits(config), "", 0, 0, "", ""};
    limit_by_endpoints(own, config, samples);
    if (const double share = workload.packet_rate * workload.mean_flits() / own.bound;
        share > chance) {
      return {Overload::Verdict::certain, own.bound_text, share, 0};
    }
  }
  Overload worst;
  for (unsigned subnetwork = 0; subnetwork < config.subnetworks.count; ++subnetwork) {
    const Overload own =
        overload_of(subnetwork_config(config, subnetwork), subnetwork, noticed, allowed_calls);
    const bool was_cut_short = worst.was_cut_short || own.was_cut_short;
    worst = own.verdict > worst.verdict ? own : worst;
    worst.was_cut_short = was_cut_short;
  }
  return worst;
}

}  // namespace flitloom::detail
