// Reads what a network is generated from, and refuses what has no RTL.
#include <fmt/core.h>

#include <flitloom/platforms/network/detail/generation.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/reading/structure.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

void refuse_without_rtl(const Settings& settings, const NetworkConfig& config,
                        const std::vector<VcDesign>& designs) {
  if (kind_of(config) != NetworkKind::vc_modules) {
    settings.refuse("router.kind", "a whole network has RTL only with router.kind=virtual-channel");
  }
  std::vector<Need> needs = needs_of(settings, config);
  std::ranges::copy(needs_of(designs), std::back_inserter(needs));
  for (const auto& [feature, key] :
       {std::pair(Feature::regulators, config.plan->regulators.empty()
                                           ? ""
                                           : guarantee_key(settings, "max_bytes_per_cycle")),
        std::pair(Feature::timed_failures, first_key_in(settings, "failure")),
        std::pair(Feature::selector, std::string(designs[0].selector ? "router.selection" : ""))}) {
    if (!key.empty()) {
      needs.push_back({feature, key});
    }
  }
  for (Need& need : needs) {
    need.key = need.feature == Feature::weights ? guarantee_key(settings, "weight") : need.key;
  }
  require(settings, NetworkKind::generated, needs);

  if (const NodeId nodes = config.topology().nodes(); nodes > NetworkRequest::max_nodes) {
    settings.refuse("network.topology", fmt::format("generated RTL has at most {} nodes, not {}",
                                                    NetworkRequest::max_nodes, nodes));
  }
  TopologySurvey survey;
  std::ranges::for_each(designs, [&](const VcDesign& design) { survey.add(*design.topology); });
  if (survey.most_ports * designs[0].vcs > NetworkRequest::max_router_channels) {
    settings.refuse(
        "router.vcs",
        fmt::format("a generated router has at most {} channels, not {} ports of {}",
                    NetworkRequest::max_router_channels, survey.most_ports, designs[0].vcs));
  }
}

NetworkRequest read_request(const Settings& settings, const NetworkConfig& config) {
  const std::vector<VcDesign> designs = subnetwork_designs(config);
  refuse_without_rtl(settings, config, designs);
  const Names names =
      settings.has("generate.name") ? settings.get<Names>("generate.name") : Names{"noc"};
  if (names.size() != 1) {
    settings.refuse("generate.name", "give one name");
  }
  NetworkRequest request{
      .name = names[0],
      .axi_stream = settings.get<std::string>("generate.interface") == "axi4-stream",
      .delivers_early = config.workload.delivers_early,
      .seed = config.seed};
  for (unsigned index = 0; index < designs.size(); ++index) {
    const auto [key, bits] = flit_width(settings, config, index);
    if (bits > NetworkRequest::max_flit_bits) {
      settings.refuse(key, fmt::format("a generated flit has at most {} bits, not {}",
                                       NetworkRequest::max_flit_bits, bits));
    }
    if (request.axi_stream && bits % 8 != 0) {
      settings.refuse(key, fmt::format("AXI4-Stream carries whole bytes, not {} bits", bits));
    }
    request.subnetworks.push_back({designs[index], bits, subnetwork_module("noc.network", index)});
  }
  for (const Workload& own : config.workload.classes) {
    request.classes.push_back(own.class_name);
  }
  for (unsigned kind = 0; kind < packet_kinds; ++kind) {
    if (config.workload.sends(static_cast<PacketKind>(kind))) {
      request.kinds.push_back(static_cast<PacketKind>(kind));
    }
  }
  return request;
}

}  // namespace

std::pair<const char*, unsigned> flit_width(const Settings& settings, const NetworkConfig& config,
                                            unsigned subnetwork) {
  const auto& endpoints = config.plan->endpoints;
  const char* const key =
      settings.given("rtl.flit_bits") ? "rtl.flit_bits"
      : !settings.given("energy.flit_bits") && (endpoints || settings.given("traffic.flit_bytes"))
          ? "traffic.flit_bytes"
          : "energy.flit_bits";
  const bool in_bytes = key == std::string_view("traffic.flit_bytes");
  if (!endpoints) {
    return {key, settings.get<unsigned>(key) * (in_bytes ? 8 : 1)};
  }
  const auto& bytes = endpoints->plan.flit_bytes;
  const unsigned first = in_bytes ? 8 * bytes[0] : settings.get<unsigned>(key);
  if (first < 8 * bytes[0]) {
    settings.refuse(key, fmt::format("endpoints put {} bytes into a flit, which {} bits cannot "
                                     "hold; set traffic.flit_bytes instead",
                                     bytes[0], first));
  }
  return {key, first * bytes[subnetwork] / bytes[0]};
}

GeneratedNetwork generate_network(const Settings& settings, const NetworkConfig& config) {
  const NetworkRequest request = read_request(settings, config);
  try {
    GeneratedNetwork network = GeneratedNetwork::from(request);
    if (network.selects_by_chance()) {
      settings.add_notice(
          "chance settles which output a packet takes, so each router holds the model's random "
          "stream, which is large and slow; router.selection=first needs none");
    }
    return network;
  } catch (const GenerationError& error) {
    using enum GenerationError::Cause;
    if (error.cause == narrow_flits) {
      settings.refuse(
          flit_width(settings, config, 0).first,
          error.what() + std::string("; widen it, or set generate.interface=axi4-stream"));
    }
    const std::string& routing = config.plan->routing.name;
    if (error.cause == two_draws) {
      settings.refuse("router.selection",
                      fmt::format("generated RTL cannot draw both the ways of {} and among its "
                                  "outputs; set router.selection=first",
                                  routing));
    }
    settings.refuse(
        "router.routing",
        error.cause == large_tables
            ? fmt::format("the tables of {} routing would be too large: {}", routing, error.what())
            : fmt::format("generated RTL cannot have {}, as {} does here; use a routing such as "
                          "all-shortest-paths or up-down, or draw once for each pair of nodes with "
                          "router.selection=flow",
                          ability(Feature::unsteady_routing).name, routing));
  }
}

}  // namespace flitloom::detail
