#include "network/routers/tile_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/kernel/detail/joined.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/host.hpp>
#include <flitloom/platforms/detail/memory.hpp>
#include <flitloom/testbench/detail/traffic_source.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/reading/memory_check.hpp"
#include "network/run/fabric.hpp"

namespace flitloom::detail {
namespace {

using Routers = EngineChoice::Routers;

/// What the whole network does in a mean cycle.
struct Load {
  double packet_visits = 0;  ///< A visit is one packet or flit through one router.
  double flit_visits = 0;
  double packets_in_flight = 0;  ///< If none waits.
  double most_packets = 0;       ///< The buffers of a network that may saturate fill up.
};

/// All that a run may generate, at so many in a cycle.
double packets_of_run(const NetworkConfig& config, double packets) {
  const Workload& workload = config.workload;
  if (workload.is_finite()) {
    return workload.trace ? HUGE_VAL : packets * static_cast<double>(workload.batch_packets);
  }
  const Phases& phases = config.phases;
  return packets *
         static_cast<double>(phases.warmup_cycles + phases.drain_cycles +
                             std::max(phases.measured_cycles, phases.max_measured_cycles));
}

Load expected_load(const Settings& settings, const NetworkConfig& config, const VcDesign& design) {
  MeanTrip trip;
  try {
    trip = sample_trips(config);
  } catch (const ModelError&) {
    return {};  // Building the network finds the fault again, or the one behind it.
  }
  const Workload& workload = config.workload;
  const Topology& topology = *design.topology;
  const double rate = workload.process == Process::batch ? 1 : workload.packet_rate;
  const double packets = workload.trace
                             ? workload.trace->packet_rate
                             : rate * topology.nodes() * (workload.request_reply ? 2 : 1);
  const double flits =
      workload.trace ? workload.trace->flit_rate : rate * topology.nodes() * workload.mean_flits();
  const double most_flits = std::min(1.0, topology.full_flit_rate()) * topology.nodes();
  const double accepted = flits > most_flits ? most_flits / flits : 1;
  // Only of uniform traffic is it known without a run that a load is far from saturation.
  const bool flows_freely = !workload.trace && !config.endpoints && flits < 0.6 * most_flits &&
                            settings.get<std::string>("traffic.pattern") == "uniform";
  return {accepted * packets * trip.routers, accepted * flits * trip.routers,
          accepted * packets * trip.cycles,
          std::min(packets_of_run(config, packets),
                   flows_freely ? 2 * packets * trip.cycles : HUGE_VAL)};
}

double tiled_bytes(const NetworkConfig& config, VcDesign design, const TileOptions& options,
                   const Load& load) {
  constexpr double bytes_on_an_agenda = 40;
  design.counts_channels = config.details;
  return tile_bytes(design, options, load.most_packets, load.flit_visits) +
         (sizeof(TrafficSource) + bytes_on_an_agenda) * design.topology->nodes();
}

double filled_module_bytes(const Settings& settings, const NetworkConfig& config) {
  const auto* design = std::get_if<VcDesign>(&config.design);
  if (design == nullptr || design->packets_per_port() <= counted_packets_per_port) {
    return module_bytes(config);
  }
  double further_slots = 0;
  for (RouterId router = 0; router < design->topology->routers(); ++router) {
    further_slots += 1.0 * design->topology->ports(router) * config.subnetworks.count *
                     (design->packets_per_port() - counted_packets_per_port);
  }
  return module_bytes(config) +
         bytes_per_header *
             std::min(further_slots, expected_load(settings, config, *design).most_packets);
}

// Nanoseconds for a cycle on one thread. bench/run.py's `choice` checks the constants. Only
// their ratios matter, and near the point where the two are equal the choice matters little.

double module_ns(const Load& load) { return 40 * load.flit_visits + 40 * load.packet_visits; }

double tile_ns(const Load& load, const VcDesign& design, const TileOptions& options) {
  const double routers = design.topology->routers();
  const double columns = options.tiles * std::ceil(routers / options.tiles / options.vector_bits);
  const double awake = 1 - std::exp(-load.packets_in_flight / options.tiles);
  return awake * columns * 0.25 * tile_gates(design) + 2 * load.flit_visits +
         20 * load.packet_visits;
}

/// The threads that will run the tiles, on all ranks together.
unsigned shares(const ModelInputs& inputs, const NetworkConfig& config, const Load& load) {
  const EngineChoice& engine = inputs.engine;
  const unsigned ranks = inputs.ranks.size();
  if (!engine.parallel() || engine.threads > 0 || ranks > 1) {
    return ranks * (engine.parallel() ? std::max(engine.threads, 1U) : 1);
  }
  if (engine.name != "auto") {
    return usable_cores();
  }
  // A thread pays for its barrier with about this many, and a trace makes it meet in every cycle.
  constexpr double least_packet_visits = 120;
  const double worthwhile = config.workload.trace ? 1 : load.packet_visits / least_packet_visits;
  return static_cast<unsigned>(std::clamp<double>(worthwhile, 1, usable_cores()));
}

/// A wider vector than a tile has routers only moves empty lanes. Below 256 bits, though, Highway
/// does without the newer instructions for single bits.
unsigned best_width(std::size_t tile_routers) {
  const std::vector<unsigned> widths = tile_vector_widths();
  const auto found = std::ranges::lower_bound(widths, std::max<std::size_t>(tile_routers, 256));
  return found != widths.end() ? *found : widths.back();
}

TileOptions tile_options(const NetworkConfig& config, unsigned shares, unsigned vector_bits = 0,
                         std::uint32_t tile_routers = 0) {
  const RouterId routers = config.topology().routers();
  const std::size_t wanted = tile_routers > 0
                                 ? divide_up(routers, tile_routers)
                                 : round_up(divide_up(routers, TileOptions::full_routers), shares);
  const auto tiles = static_cast<std::uint32_t>(std::min<std::size_t>(wanted, routers));
  return {tiles, vector_bits > 0 ? vector_bits : best_width(divide_up(routers, tiles)),
          std::ranges::max(config.workload.all_flits())};
}

/// Whether the nodes of a router are so many that one reaction for all of them pays.
bool has_crowded_routers(const Topology& topology) {
  constexpr std::size_t least_nodes = 8;
  const RouterId router = topology.entry(0).router;
  std::size_t nodes = 0;
  for (NodeId node = 0; node < topology.nodes() && nodes < least_nodes; ++node) {
    nodes += topology.entry(node).router == router ? 1U : 0U;
  }
  return nodes == least_nodes;
}

/// Why tiles cannot run this, or nothing.
std::string obstacle(const ModelInputs& inputs, bool watches_signals, const VcDesign* design) {
  if (design == nullptr) {
    return "tiles model only virtual-channel routers (router.kind)";
  }
  if (watches_signals) {
    return "waveforms, monitors and RTL need each router's signals ([wave], [monitor], [rtl])";
  }
  std::vector<std::string> lacks;
  for (const auto& [what, parameter] : what_tiles_lack(*design)) {
    lacks.push_back(parameter.empty() ? what : fmt::format("{} (router.{})", what, parameter));
  }
  return lacks.empty() ? inputs.engine.needs_modules
                       : "tiles do not model " + joined(lacks, " or ");
}

/// Why modules are the better way for a design that tiles serve, or nothing.
std::string drawback(const ModelInputs& inputs, const NetworkConfig& config, bool tiles_are_faster,
                     double as_tiles, double as_modules) {
  const double memory = memory_beside(std::max(as_tiles, as_modules));
  if (as_tiles > memory && as_modules <= memory) {
    return "tiles might not fit the memory if their buffers fill up";
  }
  if (as_modules > memory / 4 && as_tiles < as_modules) {
    return {};
  }
  if (inputs.engine.tuning.grain > 0) {
    return "engine.grain is set, which counts router modules unless engine.routers=tiles";
  }
  if (tiles_are_faster) {
    return {};
  }
  return config.topology().routers() == 1
             ? "a single router of this size gains nothing from tiles"
             : "too few routers are busy at once for tiles to be faster";
}

/// Reads the keys that had an effect, so that the others get a notice.
void note_use(const Settings& settings, bool tiled) {
  if (settings.given("engine.routers")) {
    static_cast<void>(settings.get<std::string>("engine.routers"));
  }
  for (const char* key : {"engine.vector_bits", "engine.tile_routers"}) {
    if (tiled && settings.given(key)) {
      static_cast<void>(settings.get<unsigned>(key));
    }
  }
}

void describe(const NetworkConfig& config, const std::string& why_not, Outcome& outcome) {
  if (!config.tiles) {
    outcome.engine = {{"routers", "modules"}, {"why_not_tiles", why_not}};
    if (std::holds_alternative<VcDesign>(config.design)) {
      outcome.engine_text = "router modules, since " + why_not;
    }
    return;
  }
  const TileOptions& tiles = *config.tiles;
  outcome.engine = {{"routers", "tiles"},
                    {"tiles", std::uint64_t{tiles.tiles}},
                    {"vector_bits", std::uint64_t{tiles.vector_bits}}};
  outcome.engine_text = fmt::format("{} tile{} of routers, in vectors of {} bits", tiles.tiles,
                                    tiles.tiles == 1 ? "" : "s", tiles.vector_bits);
}

}  // namespace

double least_bytes(const NetworkConfig& config) {
  const auto* design = std::get_if<VcDesign>(&config.design);
  if (design == nullptr) {
    return module_bytes(config);
  }
  return std::min(module_bytes(config), tiled_bytes(config, *design, tile_options(config, 1), {}));
}

void choose_tiles(const ModelInputs& inputs, bool watches_signals, NetworkConfig& config,
                  Outcome& outcome) {
  const EngineChoice& engine = inputs.engine;
  auto* const design = std::get_if<VcDesign>(&config.design);
  const double as_modules = filled_module_bytes(inputs.settings, config) / inputs.ranks.size();
  std::string why_not = engine.routers == Routers::modules ? "engine.routers asks for modules"
                        : config.described                 ? "the routers are RTL"
                                           : obstacle(inputs, watches_signals, design);
  if (why_not.empty() && config.endpoints) {
    why_not =
        config.endpoints->tasks
            ? "tiles do not model the endpoints that tasks need (traffic.tasks, traffic.chakra)"
            : "tiles do not model endpoints ([endpoint], [group.NAME], traffic.targets)";
  }
  if (why_not.empty() && config.subnetworks.count > 1 && !config.hosted) {
    why_not = "tiles do not model sources that share subnetworks (network.subnetworks)";
  }
  if (engine.routers == Routers::tiles && !why_not.empty()) {
    inputs.settings.refuse("engine.routers",
                           why_not + "; change that, or set engine.routers=auto to run on modules");
  }
  double bytes = as_modules;
  if (why_not.empty()) {
    const Load load = expected_load(inputs.settings, config, *design);
    const unsigned threads = shares(inputs, config, load);
    const TileOptions options =
        tile_options(config, threads, engine.vector_bits, engine.tile_routers);
    const double as_tiles = tiled_bytes(config, *design, options, load) / inputs.ranks.size();
    // Who asks for a size or a width wants to see it run, so those do not sway the choice.
    const bool faster = tile_ns(load, *design, tile_options(config, threads)) < module_ns(load);
    if (engine.routers == Routers::automatic) {
      why_not = drawback(inputs, config, faster, as_tiles, as_modules);
    }
    if (why_not.empty()) {
      config.tiles = options;
      bytes = as_tiles;
    }
    if (config.tiles && engine.tile_routers > 0 && options.tiles < threads) {
      outcome.notes.push_back(fmt::format(
          "engine.tile_routers leaves work for only {} of {} threads; lower it or leave it out",
          options.tiles, threads));
    }
  }
  note_use(inputs.settings, config.tiles.has_value());
  if (design != nullptr) {
    design->shows_parts = false;  // The command looks at none.
  }
  config.banks_nodes = design != nullptr && !watches_signals && engine.needs_modules.empty() &&
                       has_crowded_routers(config.topology());
  check_network_memory(inputs.settings, inputs.catalogue, config.topology(), bytes);
  describe(config, why_not, outcome);
}

}  // namespace flitloom::detail
