// Tells a user whose routing takes one of many equal paths what all of them would carry.
#include <fmt/core.h>

#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

namespace flitloom::detail {
namespace {

/// A routing that reaches this share of the other bound is good enough.
constexpr double enough = 0.75;

/// One subnetwork under plain packets. They are uniform, unless they follow a pattern already.
NetworkConfig as_plain_network(const NetworkConfig& config, unsigned subnetwork) {
  NetworkConfig plain = subnetwork_config(config, subnetwork);
  const bool has_pattern = config.workload.pattern && !config.workload.is_dispatched();
  if (!has_pattern || config.subnetworks.count > 1) {
    plain.workload = {.pattern = has_pattern && !config.plan->endpoints
                                     ? config.workload.pattern
                                     : make_pattern("uniform", plain.topology(), {})};
    plain.plan->endpoints = nullptr;
    plain.plan->parts.clear();
    plain.subnetworks = {};
  }
  return plain;
}

NetworkConfig over_all_paths(NetworkConfig config) {
  const auto routing = make_graph_routing(config.topology(), {});
  config.design =
      VcDesign{.topology = std::visit([](auto& own) { return own.topology; }, config.design),
               .routing = routing,
               .vcs = std::min(routing->layers(), VcDesign::max_vcs)};
  config.own_routers.reset();
  config.plan->routing = {"all-shortest-paths", routing, routing, true};
  return config;
}

// A first look with few samples leaves most small networks alone, and shows how long the paths are.
std::optional<UnusedPaths> find_unused_paths(const NetworkConfig& own,
                                             std::uint64_t routing_steps) {
  const std::uint64_t nodes = own.topology().nodes();
  const Capacity rough = estimate_capacity(own, std::min(32 * nodes * nodes, routing_steps / 64));
  if (rough.bound > enough && nodes * nodes < routing_steps / 64) {
    return std::nullopt;
  }
  const auto samples =
      static_cast<std::uint64_t>(static_cast<double>(routing_steps) / (1 + rough.mean_hops));
  const double bound = estimate_capacity(own, samples).bound;
  if (bound > enough) {
    return std::nullopt;
  }
  const NetworkConfig other = over_all_paths(own);
  const UnusedPaths found{bound, estimate_capacity(other, samples).bound,
                          other.routing().least_vcs()};
  return found.bound < enough * found.bound_of_all ? std::optional(found) : std::nullopt;
}

/// Whether half of a port's credits are too few for the longest link. The bounds
/// leave that out, and shortest paths do not avoid such a link.
bool has_lagging_links(const NetworkConfig& config) {
  const auto* const design = std::get_if<VcDesign>(&config.design);
  const std::uint32_t longest = link_range(config.topology()).longest_cycles;
  return design != nullptr && longest > 1 &&
         2 * loop_cycles(*design, longest) > design->vcs * design->depth_flits;
}

}  // namespace

void note_unused_paths(const Settings& settings, NetworkConfig& config,
                       std::uint64_t routing_steps) {
  const std::size_t parts = std::max<std::size_t>(config.plan->parts.size(), 1);
  for (unsigned index = 0; index < parts && follows_routing(config); ++index) {
    const std::string& name = (parts > 1 ? config.plan->parts[index] : config.plan->routing).name;
    if (name != "up-down" && name != "shortest-paths") {
      continue;
    }
    const NetworkConfig own = as_plain_network(config, index);
    const auto found = find_unused_paths(own, routing_steps);
    if (!found) {
      continue;
    }
    const RouterTraits routers = router_model(config)->traits();
    settings.add_notice(fmt::format(
        "{} routing leaves much of {} unused: under {} traffic it is bounded at {:.3g} flits per "
        "node and cycle, and {}.routing=all-shortest-paths at {:.3g}{}{}",
        name, parts > 1 ? fmt::format("subnetwork {}", index) : "this network",
        own.workload.pattern == config.workload.pattern ? "this" : "uniform", found->bound,
        parts > 1 ? fmt::format("subnetwork.{}", index) : "router", found->bound_of_all,
        found->least_vcs <= routers.vcs ? ""
        : routers.buffers_inputs ? fmt::format(", with router.vcs={} or more", found->least_vcs)
                                 : ", with router.kind=virtual-channel",
        has_lagging_links(own)
            ? "; its long links need deeper buffers (router.vc_depth) to come near that"
            : ""));
    if (parts == 1 && !has_lagging_links(own)) {
      config.plan->unused_paths = found;
    }
  }
}

}  // namespace flitloom::detail
