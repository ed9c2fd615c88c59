#include "network/report/details.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/csv.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/report/drawing.hpp"
#include "network/report/endpoint_results.hpp"
#include "network/routers/all_subnetworks.hpp"

namespace flitloom::detail {
namespace {

template <class... T>
std::string row(const T&... cells) {
  return csv_row({fmt::format("{}", cells)...});
}

/// Of its flits, over those of subnetwork 0.
double relative_width(const NetworkConfig& config, RouterId router) {
  if (!config.plan->endpoints || config.plan->parts.empty()) {
    return 1;
  }
  std::size_t part = 0;
  for (; router >= config.plan->parts[part].topology->routers(); ++part) {
    router -= config.plan->parts[part].topology->routers();
  }
  const std::vector<unsigned>& bytes = config.plan->endpoints->plan.flit_bytes;
  return static_cast<double>(bytes[part]) / bytes[0];
}

bool has_buffers(const RouterTraits& routers) {
  return !routers.storage || routers.storage->holds_flits();
}

/// Of one buffer, for the energy of an access.
double buffer_depth(const RouterTraits& routers) {
  return routers.storage ? std::max<double>(1.0 * routers.storage->input_flits / routers.vcs,
                                            routers.storage->shared_flits)
                         : routers.buffer_flits;
}

std::uint64_t stated_bits(const Topology& all, const FlitStorage& storage, unsigned flit_bits) {
  std::uint64_t flits = std::uint64_t{all.routers()} * storage.shared_flits;
  for (RouterId router = 0; router < all.routers(); ++router) {
    for (unsigned port = 0; port < all.ports(router); ++port) {
      flits += all.channel({router, port}).to != Channel::To::nothing ? storage.input_flits : 0;
    }
  }
  return flits * flit_bits + std::uint64_t{all.routers()} * storage.other_bits;
}

class Details {
 public:
  Details(Outcome& outcome, const DetailRequest& request, const NetworkConfig& config,
          const NetworkResults& results)
      : outcome_(outcome),
        request_(request),
        config_(config),
        parts_(config),
        topology_(config.plan->parts.empty() ? config.topology() : parts_),
        copies_(config.plan->parts.empty() ? config.subnetworks.count : 1),
        outputs_(topology_),
        results_(results),
        cycles_(static_cast<double>(std::max<Cycle>(results.measured_cycles, 1))) {}

  void add_links() {
    const Activity& activity = results_.activity;
    std::string links = row("router", "port", "leads_to", "flits", "load");
    std::string channels = row("router", "port", "vc", "flits", "load");
    const std::size_t vcs = activity.channel_flits.size() / outputs_.size();
    std::array<std::vector<double>, 4> drawn;
    std::vector<std::string> port_names;
    std::uint32_t busiest = 0;
    for (std::uint32_t index = 0; index < outputs_.size(); ++index) {
      const RouterPort output = outputs_.output(index);
      const Channel& channel = outputs_.channel(index);
      const std::uint64_t flits = activity.output_flits[index];
      busiest = use_of(index) > use_of(busiest) ? index : busiest;
      if (channel.to == Channel::To::router && topology_.routers() <= most_drawn_routers) {
        const std::string port = topology_.port_name(output);
        const auto known = std::ranges::find(port_names, port) - port_names.begin();
        port_names.resize(std::max(port_names.size(), static_cast<std::size_t>(known) + 1), port);
        drawn[3].push_back(static_cast<double>(known));
        drawn[0].push_back(output.router);
        drawn[1].push_back(channel.id);
        drawn[2].push_back(use_of(index));
      }
      if (channel.to == Channel::To::nothing || request_.folder.empty()) {
        continue;
      }
      const std::string router = topology_.router_name(output.router);
      links += row(router, topology_.port_name(output),
                   channel.to == Channel::To::node ? fmt::format("node_{}", channel.id)
                                                   : topology_.router_name(channel.id),
                   flits, rate(flits));
      for (std::size_t vc = 0; vc < vcs; ++vc) {
        const std::uint64_t own = activity.channel_flits[index * vcs + vc];
        channels += row(router, topology_.port_name(output), vc, own, rate(own));
      }
    }
    const std::string name = output_name(topology_, outputs_.output(busiest));
    outcome_.add("bottleneck.channel", name);
    outcome_.add("bottleneck.load", rate(activity.output_flits[busiest]));
    const double load = use_of(busiest);
    outcome_.say("Bottleneck",
                 copies_ == 1
                     ? fmt::format("{}, busy in {:.1f}% of the cycles", name, 100 * load)
                     : fmt::format("{}, with {:.3f} flits a cycle in its {} subnetworks together",
                                   name, rate(activity.output_flits[busiest]), copies_));
    write(links_csv, links);
    if (vcs > 0) {
      write(channels_csv, channels);
    }
    draw("links.from", drawn[0]);
    draw("links.to", drawn[1]);
    draw("links.load", drawn[2]);
    draw("links.port", drawn[3]);
    outcome_.details.push_back({"ports", port_names});
    outcome_.details.push_back({"copies", std::uint64_t{copies_}});
    // A sweep's report has the results only as means over the seeds, and a map is of one run.
    outcome_.details.push_back({"busiest.channel", name});
    outcome_.details.push_back({"busiest.load", load});
    outcome_.details.push_back({"cycles", std::uint64_t{results_.cycles}});
    outcome_.details.push_back({"measured_cycles", std::uint64_t{results_.measured_cycles}});
  }

  void add_routers() {
    std::string text = row("router", "flits", "mean_occupancy", "unit");
    std::vector<double> occupancies;
    for (RouterId router = 0; router < topology_.routers(); ++router) {
      std::uint64_t flits = 0;
      for (unsigned port = 0; port < topology_.ports(router); ++port) {
        flits += results_.activity.output_flits[outputs_.of({router, port})];
      }
      occupancies.push_back(rate(results_.activity.occupied_cycles[router]));
      text +=
          row(topology_.router_name(router), flits, occupancies.back(), results_.queues[0].unit);
    }
    write(routers_csv, text);
    if (topology_.routers() <= most_drawn_routers) {
      add_drawing(outcome_, config_, topology_);
      draw("routers.occupancy", std::move(occupancies));
    }
    outcome_.details.push_back({"unit", results_.queues[0].unit});
  }

  /// Jain's index, over the nodes that got a packet through or had one to send.
  void add_sources() {
    std::string text =
        row("node", "generated_packets", "delivered_packets", "accepted_flit_rate", "mean_latency");
    double senders = 0;
    double sum = 0;
    double squares = 0;
    for (NodeId node = 0; node < results_.sources.size(); ++node) {
      const SourceCounts& source = results_.sources[node];
      senders += source.generated + source.delivered > 0 ? 1 : 0;
      sum += rate(source.flits);
      squares += rate(source.flits) * rate(source.flits);
      text +=
          row(node, source.generated, source.delivered, rate(source.flits),
              source.delivered == 0 ? ""
                                    : fmt::format("{}", static_cast<double>(source.latency_cycles) /
                                                            static_cast<double>(source.delivered)));
    }
    const auto fairness = sum > 0 ? std::optional(sum * sum / squares / senders) : std::nullopt;
    outcome_.add("fairness", fairness);
    outcome_.say("Fairness", fairness ? fmt::format("{:.3f} by Jain's index", *fairness)
                                      : "nothing was delivered");
    write(sources_csv, text);
  }

  void add_costs() {
    const RouterTraits routers = router_model(config_)->traits();
    std::uint64_t link_flits = 0;
    std::uint64_t switch_flits = 0;
    std::uint64_t bypassed_flits = 0;
    double wide_link_flits = 0;  // These three count a flit by its width.
    double wide_bypassed_flits = 0;
    double wide_switch_flits = 0;
    for (std::uint32_t index = 0; index < outputs_.size(); ++index) {
      const Channel::To to = outputs_.channel(index).to;
      switch_flits += results_.activity.output_flits[index];
      link_flits += to == Channel::To::router ? results_.activity.output_flits[index] : 0;
      const double width = relative_width(config_, outputs_.output(index).router);
      const double wide_flits = width * static_cast<double>(results_.activity.output_flits[index]);
      wide_switch_flits += wide_flits;
      wide_link_flits += to == Channel::To::router ? wide_flits : 0;
      if (!results_.activity.bypassed_flits.empty()) {
        bypassed_flits += results_.activity.bypassed_flits[index];
        wide_bypassed_flits += width * static_cast<double>(results_.activity.bypassed_flits[index]);
      }
    }
    const std::uint64_t buffered = !has_buffers(routers)    ? 0
                                   : routers.buffers_inputs ? switch_flits - bypassed_flits
                                                            : link_flits;
    // A flit that travels alone is routed as a packet is.
    const std::uint64_t routed = config_.own_routers && config_.own_routers->deflects
                                     ? switch_flits
                                     : results_.times.hops.sum() + results_.times.hops.count();
    const double pj =
        (routers.buffers_inputs ? wide_switch_flits - wide_bypassed_flits : wide_link_flits) *
            (request_.write_pj + request_.read_pj) +
        wide_switch_flits * request_.switch_pj + wide_link_flits * request_.link_pj +
        static_cast<double>(routed) * request_.routing_pj;
    const std::uint64_t delivered = switch_flits - link_flits;
    const double per_flit = delivered > 0 ? pj / static_cast<double>(delivered) : 0;
    // Headers and the unused part of a wide flit cost energy, but are not an endpoint's data.
    const double bytes = results_.endpoints
                             ? static_cast<double>(results_.endpoints->transfers.bytes)
                             : static_cast<double>(delivered) * request_.flit_bits / 8;
    const double per_byte = bytes > 0 ? pj / bytes : 0;
    const std::uint64_t bits = buffer_bits(config_, request_.flit_bits);
    outcome_.add("activity.buffer_writes", buffered);
    outcome_.add("activity.buffer_reads", buffered);
    outcome_.add("activity.switch_flits", switch_flits);
    outcome_.add("activity.link_flits", link_flits);
    outcome_.add("activity.routed_packets", routed);
    outcome_.add("energy.pj", pj);
    outcome_.add("energy.pj_per_flit", delivered > 0 ? Figure(per_flit) : Figure());
    outcome_.add("energy.pj_per_byte", bytes > 0 ? Figure(per_byte) : Figure());
    outcome_.add("buffer_bits", bits);
    outcome_.say(
        "Cost",
        fmt::format("{} bits of buffers, {:.3g} pJ for each flit delivered, {:.3g} for each byte",
                    bits, per_flit, per_byte));
  }

  void add_curves() {
    std::vector<double> percents = {0, 1, 99, 99.5, 99.9, 100};
    for (int percent = 2; percent < 99; percent += 2) {
      percents.push_back(percent);
    }
    std::ranges::sort(percents);
    std::vector<double> cycles;
    cycles.reserve(percents.size());
    for (const double percent : percents) {
      cycles.push_back(static_cast<double>(
          results_.times.latency.percentile(std::max(percent, 1e-9)).value_or(0)));
    }
    if (results_.times.latency.percentile(100)) {
      outcome_.plot("Latency distribution", "latency (cycles)", "packets (%)", cycles, percents);
    }
    std::array<std::vector<double>, 2> history;
    for (const auto& [cycle, packets] : results_.packets_in_flight) {
      history[0].push_back(static_cast<double>(cycle));
      history[1].push_back(static_cast<double>(packets));
    }
    outcome_.plot("Occupancy over time", "cycle", "packets in flight", history[0], history[1]);
  }

 private:
  [[nodiscard]] double rate(std::uint64_t total) const {
    return static_cast<double>(total) / cycles_;
  }

  /// The share of what an output can carry.
  [[nodiscard]] double use_of(std::uint32_t output) const {
    return rate(results_.activity.output_flits[output]) /
           topology_.link_flit_rate(outputs_.output(output));
  }

  void write(const char* name, const std::string& text) {
    if (!request_.folder.empty()) {
      outcome_.files.push_back({request_.folder + "/" + name, text});
    }
  }

  void draw(const char* name, std::vector<double> values) {
    for (double& value : values) {
      value = std::round(value * 1e4) / 1e4;
    }
    if (topology_.routers() <= most_drawn_routers) {
      outcome_.details.push_back({name, std::move(values)});
    }
  }

  Outcome& outcome_;
  const DetailRequest& request_;
  const NetworkConfig& config_;
  AllSubnetworks parts_;
  const Topology& topology_;
  unsigned copies_;  // Of the topology, whose activities are added up.
  OutputNumbers outputs_;
  const NetworkResults& results_;
  double cycles_;
};

}  // namespace

std::uint64_t buffer_bits(const NetworkConfig& config, unsigned flit_bits) {
  const RouterTraits routers = router_model(config)->traits();
  const AllSubnetworks all(config);
  if (routers.storage) {
    return stated_bits(all, *routers.storage, flit_bits);
  }
  const auto* const design = std::get_if<VcDesign>(&config.design);
  double buffers = 0;
  double elastic = 0;
  for (RouterId router = 0; router < all.routers(); ++router) {
    for (unsigned port = 0; port < all.ports(router); ++port) {
      const auto [to, id, input, cycles] = all.channel({router, port});
      if (design != nullptr && to != Channel::To::nothing) {
        elastic +=
            relative_width(config, router) * routers.vcs *
            (1.0 * all.depth_flits({router, port}, design->depth_flits) - design->depth_flits +
             link_elastic_flits(*design, cycles) +
             (to == Channel::To::node ? elastic_flits(*design, node_signal_cycles(cycles)) : 0));
      }
      buffers += relative_width(config, router) *
                 (routers.buffers_inputs ? (to != Channel::To::nothing ? routers.vcs : 0)
                                         : (to == Channel::To::router ? 1 : 0));
    }
  }
  return static_cast<std::uint64_t>((buffers * routers.buffer_flits + elastic) * flit_bits);
}

unsigned peek_flit_bits(const Settings& settings, const NetworkConfig& config) {
  return config.plan->endpoints && !settings.given("energy.flit_bits")
             ? 8 * config.plan->endpoints->plan.flit_bytes[0]
             : settings.peek<unsigned>("energy.flit_bits");
}

// The defaults are a straight line through the 64-bit rows of Noxim's power.yaml, with links of 1
// mm.
std::optional<DetailRequest> read_details(Settings& settings, const NetworkConfig& config) {
  const std::string folder =
      settings.given("statistics.csv") ? settings.get<std::string>("statistics.csv") : "";
  if (!settings.get<bool>("statistics.details") && folder.empty()) {
    return std::nullopt;
  }
  if (settings.get<bool>("statistics.details") &&
      config.topology().routers() > most_drawn_routers) {
    settings.add_notice("a report draws no maps of a network of more than 20,000 routers");
  }
  if (config.plan->described) {
    return DetailRequest{folder, 0, 0, 0, 0, 0, 0};
  }
  settings.default_to("energy.flit_bits", std::int64_t{peek_flit_bits(settings, config)});
  const auto bits = settings.get<unsigned>("energy.flit_bits");
  const auto energy = [&](const char* name, double pj) {
    settings.default_to(name, std::round(pj * 1000) / 1000);
    return settings.get<double>(name);
  };
  const double width = bits / 64.0;
  const RouterTraits routers = router_model(config)->traits();
  const double depth = buffer_depth(routers);
  const bool buffers = has_buffers(routers);
  return DetailRequest{
      folder,
      bits,
      buffers ? energy("energy.buffer_write_pj", width * (0.92 + 0.145 * depth)) : 0,
      buffers ? energy("energy.buffer_read_pj", width * (0.48 + 0.138 * depth)) : 0,
      energy("energy.switch_pj", width * 0.40),
      energy("energy.link_pj", width * 3.12),
      energy("energy.routing_pj", 0.06)};
}

void add_details(Outcome& outcome, const DetailRequest& request, const NetworkConfig& config,
                 const NetworkResults& results) {
  constexpr std::uint64_t samples = 40'000;
  Details details(outcome, request, config, results);
  outcome.say("", "");
  if (config.workload.pattern && follows_routing(config)) {
    outcome.add("throughput_bound", estimate_capacity(config, samples).bound);
  }
  details.add_links();
  details.add_routers();
  details.add_sources();
  if (!config.plan->described) {
    details.add_costs();
  }
  details.add_curves();
}

}  // namespace flitloom::detail
