#include <flitloom/platforms/detail/model_kind.hpp>
#include <flitloom/platforms/network/detail/hosted.hpp>
#include <flitloom/platforms/network/detail/messages.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <limits>

#include "network/reading/built_in.hpp"
#include "network/reading/memory_check.hpp"
#include "network/routers/flow_control.hpp"
#include "network/routers/tile_choice.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

/// Nothing is known of a host's traffic, so tiles are chosen for a light uniform load. It is one of
/// requests and replies, because a host may send those.
Workload assumed_workload(const Settings& settings, const Topology& topology) {
  constexpr double flit_rate = 0.05;
  Workload workload{.pattern = make_pattern("uniform", topology, {}),
                    .request_reply = RequestReply{.flits = {1, 1, 1, 1}}};
  workload.packet_rate =
      flit_rate * std::min(1.0, topology.full_flit_rate()) / workload.mean_flits();
  workload.classes = read_class_names(settings);
  for (Workload& own : workload.classes) {
    own.pattern = workload.pattern;
    own.request_reply = workload.request_reply;
  }
  return workload;
}

void limit_length(HostedConfig& hosted, std::uint64_t flits, const char* cause) {
  if (flits < hosted.format.packet_flits) {
    hosted.format.packet_flits = static_cast<std::uint16_t>(flits);
    hosted.limited_by = cause;
  }
}

}  // namespace

HostedConfig read_hosted_network(Settings& settings, const Catalogue& catalogue) {
  if (model_kind(settings) != "network") {
    settings.refuse("model", "only a network of routers can be embedded");
  }
  const auto topology = read_topology(settings, catalogue);
  HostedConfig hosted{{},
                      {.header_flits = settings.get<unsigned>("traffic.header_flits"),
                       .packet_flits = std::numeric_limits<std::uint16_t>::max(),
                       .queue_flits = settings.get<std::uint64_t>("host.send_flits")},
                      "the longest packet",
                      settings.get<std::uint64_t>("host.receive_flits"),
                      ""};
  NetworkConfig& config = hosted.network;
  config.plan->hosted = true;
  default_to_priorities(settings);
  config.workload = assumed_workload(settings, *topology);
  read_design(settings, catalogue, topology, 1, least_bytes, config);
  require_for_messages(settings, config);
  fit_guarantees(settings, config);
  hosted.class_subnetworks = read_own_subnetworks(settings);
  hosted.flit_bytes = read_flit_bytes(settings);
  hosted.format.flit_bytes = hosted.flit_bytes[0];
  limit_length(hosted, hosted.format.queue_flits, "its queue (host.send_flits)");
  limit_length(hosted, hosted.receive_flits, "its receiver's queue (host.receive_flits)");
  if (auto* const design = std::get_if<VcDesign>(&config.design);
      design != nullptr && design->flow_control != FlowControl::wormhole) {
    limit_length(hosted, longest_packet(*design), "a router's buffer (router.vc_depth)");
    design->longest_packet_flits = hosted.format.packet_flits;
  }

  EngineChoice engine = read_engine(settings, {});
  engine.name = "sequential";
  engine.threads = 1;
  Outcome choice;
  choose_tiles({settings, catalogue, {}, Purpose::run, {}, engine}, false, config, choice);
  hosted.engine_text = choice.engine_text.empty() ? "router modules" : choice.engine_text;
  hosted.port = port_plan(config);
  hosted.port.longest_packet_flits = hosted.format.packet_flits;
  for (const char* key :
       {"engine.name", "engine.threads", "traffic.pattern", "traffic.message_subnetworks"}) {
    settings.disregard(key);
  }
  return hosted;
}

}  // namespace flitloom::detail
