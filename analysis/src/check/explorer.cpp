#include "check/explorer.hpp"

#include <fmt/core.h>

#include <cstring>
#include <flitloom/hw/routing/detail/table_routing.hpp>
#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <set>

namespace flitloom::detail {
namespace {

constexpr double max_calls = 1e9;
constexpr std::uint64_t least_quick_calls = 2'000'000;
// One entry of a table can close a cycle, whereas an algorithm does the same everywhere.
constexpr std::uint64_t least_quick_calls_of_a_table = 100'000'000;
constexpr std::uint64_t quick_calls_per_channel = 50;

}  // namespace

Explorer::Explorer(const NetworkConfig& config, const OutputNumbers& outputs, bool quick)
    : topology_(config.topology()),
      routing_(config.routing()),
      outputs_(outputs),
      design_(std::get_if<VcDesign>(&config.design)),
      quick_(quick) {
  if (const auto& over_graph = config.plan->routing.over_graph) {
    changes_ = over_graph->changes();
  }
  // Under fixed routing any channel follows any other, so one stands for all.
  const RouterTraits routers = router_model(config)->traits();
  if (!routers.buffers_inputs ||
      (dynamic_cast<const FixedRouting*>(&routing_) != nullptr && !config.plan->endpoints)) {
    classes_ = {{PacketKind::data, VcRange::of(0, 1), 0}};
    return;
  }
  vcs_ = routers.vcs;
  for (unsigned index = 0; index < packet_kinds; ++index) {
    // A host chooses each packet's kind, and a list may hold plain data beside its requests.
    if (const auto kind = static_cast<PacketKind>(index);
        config.plan->hosted || config.workload.sends(kind) ||
        (config.workload.trace && kind == PacketKind::data)) {
      for (unsigned own = 0; own < std::max<std::size_t>(config.subnetworks.by_class.size(), 1);
           ++own) {
        classes_.emplace_back(kind, routers.vcs_for(kind, own), own);
      }
    }
  }
}

unsigned Explorer::backlog(unsigned /*port*/) const {
  return random_.below(2) * random_.below(1U << 22U);
}

void Explorer::explore(const std::vector<bool>* anchors, const Step& step, const Loss& loss) {
  anchors_ = anchors;
  step_ = &step;
  calls_ = 0;
  const NodeId nodes = topology_.nodes();
  double pairs = 0;
  const std::uint64_t quick_calls =
      quick_calls_per_channel * channels() +
      (dynamic_cast<const TableRouting*>(&routing_) != nullptr ? least_quick_calls_of_a_table
                                                               : least_quick_calls);
  // Sources go in the inner loop, so that the first pairs are typical of all.
  for (NodeId shift = 0; shift < nodes; ++shift) {
    for (NodeId source = 0; source < nodes; ++source) {
      const auto destination = static_cast<NodeId>((mix(source) % nodes + shift) % nodes);
      bool reached = true;
      for (const auto& [kind, vcs, own] : classes_) {
        Packet packet{.source = source, .destination = destination, .sequence = own};
        packet.set_kind(kind);
        reached = explore_pair(packet, vcs) && reached;
      }
      if (!reached) {
        loss(source, destination);
      }
      if (quick_ && calls_ > quick_calls) {
        cut_short_ = true;
        return;
      }
      if (!quick_ && ++pairs >= 32 &&
          static_cast<double>(calls_) / pairs * nodes * nodes > max_calls) {
        throw ModelError(
            "checking this network would take more than 10^9 routing decisions; check a smaller "
            "one of the same design");
      }
    }
  }
}

void Explorer::explore(const Packet& packet, VcRange vcs, const Step& step,
                       const std::function<void(std::uint32_t, VcRange)>& arrival) {
  anchors_ = nullptr;
  step_ = &step;
  arrival_ = &arrival;
  explore_pair(packet, vcs);
  arrival_ = nullptr;
}

// Nothing waits on a reserved channel, and a sum takes its contributions without waiting.
void Explorer::explore_trees(const std::function<void(std::uint32_t, std::uint32_t)>& step) const {
  if (design_ == nullptr || !design_->trees) {
    return;
  }
  const Trees& trees = *design_->trees;
  const auto for_each_channel = [&](const Trees::Vertex& vertex, const auto& visit) {
    for (const Trees::Branch& branch : vertex.branches) {
      if (const std::uint32_t output = outputs_.of({vertex.router, branch.output});
          outputs_.channel(output).to == Channel::To::router) {
        for_each_bit(branch.vcs.mask() & ~design_->reserved_vcs.mask(),
                     [&](unsigned vc) { visit(output * vcs_ + vc, trees[branch.next]); });
      }
    }
  };
  for (Trees::Id id = 0; id < trees.size(); ++id) {
    for_each_channel(trees[id], [&](std::uint32_t from, const Trees::Vertex& next) {
      if (next.contributions == 1) {
        for_each_channel(next,
                         [&](std::uint32_t to, const Trees::Vertex& /*after*/) { step(from, to); });
      }
    });
  }
}

bool Explorer::explore_pair(const Packet& packet, VcRange vcs) {
  seen_.clear();
  arrives_ = strays_ = false;
  for (unsigned vc = vcs.first; vc < vcs.first + vcs.count; ++vc) {
    open_.push_back({topology_.entry(packet.source), vc, none, packet});
  }
  while (!open_.empty()) {
    const State state = open_.back();
    open_.pop_back();
    for (const Cycle now : changes_) {
      expand(state, vcs, now);
    }
  }
  return arrives_ && !strays_;
}

// A decision that uses chance or loads is repeated until it has long shown nothing new.
void Explorer::expand(const State& state, VcRange vcs, Cycle now) {
  std::set<std::array<std::uint64_t, 3>> outcomes;
  for (std::size_t repeats = 0; repeats < 16 + 8 * outcomes.size(); ++repeats) {
    const RandomStream before = random_;
    Packet packet = state.packet;
    const Choices choices = routing_.route(
        {state.input.router, state.input.port, state.vc, vcs, random_, *this, now}, packet);
    ++calls_;
    const bool certain = std::memcmp(&before, &random_, sizeof before) == 0;
    sampled_ = sampled_ || !certain;
    if (!certain &&
        !outcomes
             .insert({choices.ports,
                      choices.vcs.mask() ^ mix(choices.escape_vcs.mask() + choices.escape_port),
                      std::uint64_t{packet.via} << 8U | packet.phase})
             .second) {
      continue;
    }
    repeats = 0;
    const bool escapes = choices.escape_vcs.count > 0;
    has_escapes_ = has_escapes_ || escapes;
    takes_occupied_ = takes_occupied_ || (escapes && choices.take_occupied);
    strays_ = strays_ || choices.ports == 0;
    choices.for_each_port(
        [&](unsigned port) { follow(state, packet, port, choices.vcs, !escapes); });
    if (escapes) {
      follow(state, packet, choices.escape_port, choices.escape_vcs, true);
    }
    if (certain) {
      return;
    }
  }
}

void Explorer::follow(const State& state, const Packet& routed, unsigned port, VcRange vcs,
                      bool last_resort) {
  const RouterId router = state.input.router;
  if (port >= topology_.ports(router) || vcs.count == 0 || vcs.first + vcs.count > vcs_) {
    strays_ = true;
    return;
  }
  const std::uint32_t output = outputs_.of({router, port});
  const Channel& next = outputs_.channel(output);
  if (next.to != Channel::To::router) {
    (next.to == Channel::To::node && next.id == routed.destination ? arrives_ : strays_) = true;
    if (arrival_ != nullptr) {
      (*arrival_)(state.anchor, vcs);
    }
    return;
  }
  for (unsigned vc = vcs.first; vc < vcs.first + vcs.count; ++vc) {
    const std::uint32_t channel = output * vcs_ + vc;
    (*step_)(state.anchor, channel, last_resort);
    const std::uint32_t anchor =
        anchors_ == nullptr || (*anchors_)[channel] ? channel : state.anchor;
    if (seen_
            .emplace(std::uint64_t{channel} << 32U | std::uint64_t{routed.via} << 5U |
                         std::uint64_t{routed.phase},
                     anchor)
            .second) {
      ++open_.emplace_back(State{{next.id, next.input}, vc, anchor, routed}).packet.hops;
    }
  }
}

}  // namespace flitloom::detail
