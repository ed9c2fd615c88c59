#include <flitloom/kernel/permanent.hpp>
#include <flitloom/testbench/described/detail/network.hpp>

namespace flitloom::detail {

// In each tick it first lets the nodes act, and simulates the cycle one micro-step later. What they
// send after that goes out in the next cycle.
struct DescribedRtl::State {
  static constexpr bool irreversible = true;
  static constexpr bool long_reaction = true;

  Inlet<Packet> packets;
  Outlet<DescribedPort::Note> notes;
  std::shared_ptr<DescribedBench> bench;
  const RtlRules* rules;
  Cycle woken = never;
  /// By hops, the least time that any packet has taken beside its flits. It stands in for the
  /// latency in an empty network, which RTL does not tell.
  std::vector<Cycle> least_cycles{};

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    reaction.for_each_received(
        packets, [&](unsigned /*node*/, const Packet& packet) { bench->offer(packet); });
    if (std::exchange(woken, now) != now) {
      return now;
    }
    if (bench->now() > now) {
      return now + 1;
    }
    bench->step();
    for (const Packet& packet : bench->delivered) {
      least_cycles.resize(std::max<std::size_t>(least_cycles.size(), packet.hops + 1U), never);
      Cycle& least = least_cycles[packet.hops];
      least = std::min(least, now + 1 - packet.generated - packet.queued_cycles - packet.flits);
      reaction.send_on(notes, packet.destination, {packet, least + packet.flits - 1, true},
                       rules->takes_late ? 1 : 0);
    }
    for (const NodeId node : bench->freed) {
      reaction.send_on(notes, node, {{}, 0, false}, rules->picks_late ? 1 : 0);
    }
    return now + 1;
  }
};

class DescribedRtl::Core final : public Component<State> {
 public:
  Inputs<Packet> packets{"packets"};
  Outputs<DescribedPort::Note> notes{"notes"};

  Core(const sc_core::sc_module_name& name, const DescribedSetting& setting)
      : Component(name), setting_(setting) {}

 private:
  State initial_state(Setup& setup) const override {
    return {setup.inlet(packets), setup.outlet(notes),
            std::make_shared<DescribedBench>(setting_, false),
            &setting_.network->description.rules};
  }

  const DescribedSetting& setting_;
};

DescribedRtl::DescribedRtl(const sc_core::sc_module_name& name, const DescribedSetting& setting,
                           const Ranks& /*ranks*/)
    : sc_module(name), setting_(std::make_shared<DescribedSetting>(setting)) {
  auto& core = make_permanent<Core>("rtl", *setting_);
  for (NodeId node = 0; node < topology().nodes(); ++node) {
    core.packets(packets_.emplace_back(0));
    core.notes(notes_.emplace_back(0));
  }
  core_ = &core;
}

const std::shared_ptr<DescribedBench>& DescribedRtl::bench(const Simulation& simulation) const {
  return simulation.state(*core_).bench;
}

VcCensus DescribedRtl::census(const Simulation& simulation) const {
  const DescribedBench& own = *bench(simulation);
  const DescribedNetwork& network = *setting_->network;
  VcCensus census{.flit_hops = own.scoreboard().flit_hops,
                  .held_packets = own.held_packets +
                                  (network.description.rules.takes_late ? own.delivered.size() : 0),
                  .peak_flits = static_cast<unsigned>(own.scoreboard().peak_flits)};
  for (const RtlLink& link : network.links) {
    const bool enters =
        link.kind == RtlLink::Kind::from_node || link.kind == RtlLink::Kind::between_routers;
    census.buffers += enters ? network.description.rules.vcs : 0;
  }
  for (const OccupancyMeter& held : own.scoreboard().held_flits) {
    census.buffered_flit_cycles += held.occupied_cycles(simulation.now());
  }
  return census;
}

Activity DescribedRtl::activity(const Simulation& simulation) const {
  const LinkScoreboard& scoreboard = bench(simulation)->scoreboard();
  const DescribedNetwork& network = *setting_->network;
  const unsigned vcs = network.description.rules.vcs;
  Activity found;
  std::vector<std::size_t> first_outputs = {0};
  for (RouterId router = 0; router < network.copies.size(); ++router) {
    first_outputs.push_back(first_outputs.back() + topology().ports(router));
    found.occupied_cycles.push_back(
        scoreboard.held_flits[router].occupied_cycles(simulation.now()));
  }
  found.output_flits.resize(first_outputs.back());
  found.channel_flits.resize(first_outputs.back() * vcs);
  for (std::size_t link = topology().nodes();
       !network.description.whole_network && link < network.links.size(); ++link) {
    const RouterPort from = network.links[link].from.place;
    const std::size_t output = first_outputs[from.router] + from.port;
    for (unsigned vc = 0; vc < vcs; ++vc) {
      found.output_flits[output] += found.channel_flits[output * vcs + vc] =
          scoreboard.lane(link, vc).flits;
    }
  }
  return found;
}

}  // namespace flitloom::detail
