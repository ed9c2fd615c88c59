// Virtual-channel routers and their traffic nodes as tiles.
#include <fmt/core.h>

#include <flitloom/kernel/permanent.hpp>
#include <flitloom/testbench/detail/traffic_tile.hpp>

#include "network/deadlock.hpp"
#include "network/fabric.hpp"

namespace flitloom::detail {
namespace {

/// Tiles are few, so every rank builds the modules of all. It holds the states of its own.
class TiledFabric final : public Fabric {
 public:
  TiledFabric(const VcDesign& design, const TileOptions& options, const NetworkConfig& config,
              const Statistics& statistics)
      : network_("network", design, options) {
    const auto setting =
        make_setting<VcInterface>(std::make_shared<VcDesign>(design), config, statistics);
    for (std::uint32_t index = 0; index < network_.tiles(); ++index) {
      auto& tile = make_permanent<TrafficTile>(fmt::format("tile_{}", index).c_str(), network_,
                                               index, setting);
      tiles_.push_back(&tile);
      if (tile.dispatcher) {
        (*tile.dispatcher)(exchange_);
      }
    }
    if (const std::shared_ptr<const Trace>& trace = config.workload.trace) {
      std::vector<Address> addresses(design.topology->nodes());
      for (std::uint32_t index = 0; index < network_.tiles(); ++index) {
        for (const NodeId node : network_.nodes(index)) {
          addresses[node] = index;
        }
      }
      make_dispatcher(*trace, tiles_[0]->position()).set_addresses(std::move(addresses));
    }
  }

  [[nodiscard]] Census census(const Simulation& simulation) const override {
    Census census = census_of(network_.census(states(simulation)), simulation.now());
    QueueCensus sources{"source", "packets"};
    for (const TrafficTile* tile : tiles_) {
      if (simulation.holds(*tile)) {
        for (const TrafficSource& source : simulation.state(*tile).sources()) {
          count_source_queue(source.queue(), source.peak_queue(), sources, census);
        }
      }
    }
    census.queues.push_back(sources);
    return census;
  }

  [[nodiscard]] std::vector<std::string> find_deadlock(
      const Simulation& simulation) const override {
    return channel_names(*network_.design().topology,
                         network_.find_deadlock(states(simulation), simulation.ranks()));
  }

  [[nodiscard]] Trip trip(const Packet& packet, RandomStream& random) const override {
    return trip_through(network_.design(), packet, random);
  }

  [[nodiscard]] Activity activity(const Simulation& simulation) const override {
    return network_.activity(states(simulation));
  }

 private:
  [[nodiscard]] std::vector<const Tile*> states(const Simulation& simulation) const {
    std::vector<const Tile*> found;
    found.reserve(tiles_.size());
    for (const TrafficTile* tile : tiles_) {
      found.push_back(simulation.holds(*tile) ? &simulation.state(*tile).tile() : nullptr);
    }
    return found;
  }

  TiledNetwork network_;
  std::vector<const TrafficTile*> tiles_;
};

}  // namespace

std::unique_ptr<const Fabric> make_tiled_fabric(
    const VcDesign& design, const TileOptions& options, const NetworkConfig& config,
    const std::shared_ptr<const Tally<PacketStatistics>>& statistics) {
  return std::make_unique<TiledFabric>(design, options, config, statistics);
}

}  // namespace flitloom::detail
