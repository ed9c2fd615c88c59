#include <flitloom/hw/routing/path.hpp>
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/platforms/network/detail/capacity.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>

namespace flitloom::detail {
namespace {

/// Halves of the routers: along each dimension of a lattice, or by number.
class Bisections {
 public:
  Bisections(const Topology& topology, const OutputNumbers& outputs)
      : topology_(topology),
        lattice_(dynamic_cast<const Lattice*>(&topology)),
        channels_(2 * (lattice_ != nullptr ? lattice_->dimensions() : 1)),
        flits_(channels_.size()) {
    for (std::uint32_t output = 0; output < outputs.size(); ++output) {
      if (outputs.channel(output).to == Channel::To::router) {
        count(outputs.output(output).router, outputs.channel(output).id, 1, channels_);
      }
    }
  }

  void add(RouterId from, RouterId to, double flits) { count(from, to, flits, flits_); }

  [[nodiscard]] double highest_load() const {
    double highest = 0;
    for (std::size_t cut = 0; cut < flits_.size(); ++cut) {
      highest = std::max(highest, flits_[cut] / std::max(channels_[cut], 1.0));
    }
    return highest;
  }

 private:
  void count(RouterId from, RouterId to, double amount, std::vector<double>& totals) const {
    for (unsigned dimension = 0; 2 * dimension < totals.size(); ++dimension) {
      const auto high = [&](RouterId router) {
        return lattice_ != nullptr
                   ? 2 * lattice_->coordinate(router, dimension) >= lattice_->sides()[dimension]
                   : 2 * router >= topology_.routers();
      };
      totals[2 * dimension + (high(from) ? 1 : 0)] += high(from) != high(to) ? amount : 0;
    }
  }

  const Topology& topology_;
  const Lattice* lattice_;
  std::vector<double> channels_;
  std::vector<double> flits_;
};

class LoadSpy final : public Routing, private OutputLoads {
 public:
  explicit LoadSpy(const Routing& routing) : reads_loads(routing.adaptive()), routing_(routing) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    const Choices choices =
        routing_.route({hop.router, hop.input, hop.input_vc, hop.vcs, hop.random, *this}, packet);
    reads_loads = reads_loads || choices.escape_vcs.count > 0;
    return choices;
  }

  mutable bool reads_loads;

 private:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override {
    reads_loads = true;
    return 0;
  }

  const Routing& routing_;
};

}  // namespace

// The largest of many noisy loads is too large, so one half of the samples finds the busiest
// channel and the other half measures it. Adaptive routing may avoid any one channel, but not a
// node's own or a bisection.
Capacity estimate_capacity(const NetworkConfig& config, std::uint64_t samples) {
  const Topology& topology = config.topology();
  const OutputNumbers outputs(topology);
  const Workload& workload = config.workload;
  const VcRange vcs = VcRange::of(0, router_model(config)->traits().vcs);
  const LoadSpy routing(config.routing());
  const auto& messages = workload.request_reply;
  const double outward =
      messages ? std::lerp(messages->flits[0], messages->flits[1], messages->write_fraction) /
                     workload.mean_flits()
               : 1;
  const std::uint64_t rounds = divide_up(samples / 2, topology.nodes());

  std::array loads = {std::vector<double>(outputs.size()), std::vector<double>(outputs.size())};
  Bisections bisections(topology, outputs);
  RandomStream random(config.seed, "capacity");
  double hops = 0;
  const auto send = [&](std::vector<double>& load, NodeId from, NodeId to, double share) {
    const double flits = share / static_cast<double>(rounds);
    const auto path =
        sample_path(topology, routing, {.source = from, .destination = to}, vcs, random);
    for (const RouterPort& output : path) {
      load[outputs.of(output)] += flits;
    }
    bisections.add(path.front().router, path.back().router, flits / 2);
    hops += flits / 2 * static_cast<double>(path.size() - 1);
  };
  for (std::uint64_t round = 0; round < 2 * rounds; ++round) {
    for (NodeId source = 0; source < topology.nodes(); ++source) {
      const NodeId destination = workload.destination(source, topology.nodes(), random);
      send(loads[round % 2], source, destination, outward);
      if (messages) {
        send(loads[round % 2], destination, source, 1 - outward);
      }
    }
  }

  std::uint32_t busiest = 0;
  std::uint32_t busiest_exit = outputs.of(topology.exit(0));
  for (std::uint32_t output = 0; output < outputs.size(); ++output) {
    busiest = loads[0][output] > loads[0][busiest] ? output : busiest;
    const bool exit = outputs.channel(output).to == Channel::To::node;
    busiest_exit = exit && loads[0][output] > loads[0][busiest_exit] ? output : busiest_exit;
  }
  const double limit = std::max(
      {1.0, bisections.highest_load(), loads[1][routing.reads_loads ? busiest_exit : busiest]});
  return {1 / limit, output_name(topology, outputs.output(busiest)), loads[1][busiest],
          hops / topology.nodes()};
}

}  // namespace flitloom::detail
