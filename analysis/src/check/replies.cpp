#include "check/replies.hpp"

#include <fmt/core.h>

#include <deque>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "check/explorer.hpp"
#include "check/wait_graph.hpp"

namespace flitloom::detail {
namespace {

/// The packets of one kind on one subnetwork.
struct Flow {
  unsigned subnetwork;
  PacketKind kind;
  VcRange vcs;
  unsigned traffic_class;

  [[nodiscard]] bool answers() const { return kind >= PacketKind::read_reply; }
};

std::vector<Flow> flows_of(const NetworkConfig& config) {
  const EndpointTraffic& traffic = *config.plan->endpoints;
  const RouterTraits routers = router_model(config)->traits();
  std::array<bool, 2> occurs{};  // Reads, and writes.
  for (unsigned index = 0; index < traffic.requests.size(); ++index) {
    const double writes =
        config.workload.of_class(index).request_reply.value_or(RequestReply()).write_fraction;
    occurs = {occurs[0] || writes < 1, occurs[1] || writes > 0};
  }
  std::vector<Flow> flows;
  for (unsigned subnetwork = 0; subnetwork < config.subnetworks.count; ++subnetwork) {
    for (unsigned own = 0; own < traffic.subnetworks.size(); ++own) {
      for (unsigned message = 0; message + 1 < packet_kinds; ++message) {
        const auto kind = static_cast<PacketKind>(message + 1);
        if ((traffic.tasks || (traffic.subnetworks[own].of_messages[message] == subnetwork &&
                               occurs[message % 2])) &&
            (own == 0 || !config.subnetworks.by_class.empty())) {
          flows.push_back({subnetwork, kind, routers.vcs_for(kind, own), own});
        }
      }
    }
  }
  return flows;
}

/// The vertices are the nodes' queues, and then for each subnetwork the virtual channels of its
/// outputs and of its links from the nodes.
class RequestsAndReplies {
 public:
  explicit RequestsAndReplies(const NetworkConfig& config)
      : traffic_(*config.plan->endpoints),
        nodes_(config.topology().nodes()),
        vcs_(router_model(config)->traits().vcs) {
    std::uint32_t vertices = nodes_;
    for (unsigned index = 0; index < config.subnetworks.count; ++index) {
      vertices += (parts_.emplace_back(subnetwork_config(config, index), vertices).outputs.size() +
                   nodes_) *
                  vcs_;
    }
    graph_ = Dependencies(vertices);
  }

  void add(const Flow& flow, NodeId initiator, NodeId target) {
    Part& part = parts_[flow.subnetwork];
    Packet packet{.source = flow.answers() ? target : initiator,
                  .destination = flow.answers() ? initiator : target,
                  .sequence = flow.traffic_class};
    packet.set_kind(flow.kind);
    const std::uint32_t entry = part.first + (part.outputs.size() + packet.source) * vcs_;
    const std::uint32_t exit =
        part.first + part.outputs.of(part.config.topology().exit(packet.destination)) * vcs_;
    const auto wait = [&](std::uint32_t from, std::uint32_t to) {
      if (from != Explorer::none) {
        graph_.add(part.first + from, to);
      } else {
        for_each_bit(flow.vcs.mask(), [&](unsigned vc) { graph_.add(entry + vc, to); });
      }
    };
    part.explorer.explore(
        packet, flow.vcs,
        [&](std::uint32_t from, std::uint32_t to, bool /*last_resort*/) {
          wait(from, part.first + to);
        },
        [&](std::uint32_t from, VcRange vcs) {
          for_each_bit(vcs.mask(), [&](unsigned vc) { wait(from, exit + vc); });
        });
    for_each_bit(traffic_.plan.design(target).queue > 0 ? flow.vcs.mask() : 0, [&](unsigned vc) {
      flow.answers() ? graph_.add(target, entry + vc) : graph_.add(exit + vc, target);
    });
  }

  [[nodiscard]] Names cycle() const {
    Names names;
    std::ranges::transform(graph_.find_cycle(), std::back_inserter(names),
                           [&](std::uint32_t vertex) { return name(vertex); });
    return names;
  }

 private:
  struct Part {
    Part(NetworkConfig own, std::uint32_t first_vertex)
        : config(std::move(own)),
          outputs(config.topology()),
          explorer(config, outputs, false),
          first(first_vertex) {}

    NetworkConfig config;
    OutputNumbers outputs;
    Explorer explorer;
    std::uint32_t first;
  };

  [[nodiscard]] std::string name(std::uint32_t vertex) const {
    if (vertex < nodes_) {
      return fmt::format("node_{}.request_queue", vertex);
    }
    const auto index =
        static_cast<std::size_t>(std::ranges::upper_bound(parts_, vertex, {}, &Part::first) -
                                 parts_.begin()) -
        1;
    const Part& part = parts_[index];
    const std::uint32_t link = (vertex - part.first) / vcs_;
    const std::string place = link < part.outputs.size()
                                  ? output_name(part.config.topology(), part.outputs.output(link))
                                  : fmt::format("node_{}.output", link - part.outputs.size());
    return in_subnetwork({fmt::format("{}.vc_{}", place, (vertex - part.first) % vcs_)}, index,
                         parts_.size())[0];
  }

  const EndpointTraffic& traffic_;
  NodeId nodes_;
  unsigned vcs_;
  std::deque<Part> parts_;
  Dependencies graph_{0};
};

}  // namespace

void check_replies(const NetworkConfig& config, bool quick, Verdict& verdict) {
  constexpr std::uint64_t quick_pairs = 20'000;
  const EndpointTraffic& traffic = *config.plan->endpoints;
  if (std::ranges::none_of(traffic.plan.designs,
                           [](const EndpointDesign& one) { return one.queue > 0; })) {
    verdict.replies = "unlimited queues";
    return;
  }
  const std::vector<Flow> flows = flows_of(config);
  if (std::ranges::none_of(flows, [&](const Flow& reply) {
        return reply.answers() && std::ranges::any_of(flows, [&](const Flow& request) {
                 return !request.answers() && request.subnetwork == reply.subnetwork &&
                        (request.vcs.mask() & reply.vcs.mask()) != 0;
               });
      })) {
    verdict.replies = "separate channels";
    return;
  }
  RequestsAndReplies graph(config);
  const NodeId nodes = config.topology().nodes();
  std::uint64_t pairs = 0;
  for (NodeId target = 0; target < nodes; ++target) {
    const bool is_target =
        traffic.tasks ||
        std::ranges::any_of(traffic.requests, [&](const auto& own) { return own.targets[target]; });
    if (is_target && quick && pairs > quick_pairs) {
      verdict.cut_short = true;
      break;
    }
    for (NodeId initiator = 0; is_target && initiator < nodes; ++initiator) {
      const bool asks =
          traffic.tasks || std::ranges::any_of(traffic.requests, [&](const auto& own) {
            return own.initiators[initiator] && own.targets[target];
          });
      for (const Flow& flow : asks ? flows : std::vector<Flow>()) {
        graph.add(flow, initiator, target);
      }
      ++pairs;
    }
  }
  verdict.cycle = graph.cycle();
  verdict.replies = verdict.cycle.empty() ? "acyclic" : "";
  verdict.proof = verdict.cycle.empty() ? verdict.proof : "";
}

}  // namespace flitloom::detail
