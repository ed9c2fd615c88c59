// traffic.chakra: Chakra execution traces, as tasks.
#include <fmt/core.h>

#include <functional>
#include <numeric>

#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

std::uint8_t read_chakra_network(const Settings& settings, const TaskNetwork& network) {
  const std::size_t subnetworks = network.subnetworks.size();
  constexpr const char* key = "traffic.chakra_network";
  if (settings.get<unsigned>(key) >= subnetworks) {
    settings.refuse(key, fmt::format("the subnetworks are 0 to {}", subnetworks - 1));
  }
  if (subnetworks > 1 && !settings.given(key)) {
    settings.add_notice(fmt::format("the traces use only subnetwork {}; {} chooses another",
                                    network.class_subnetworks[network.usual_class], key));
    return network.class_subnetworks[network.usual_class];
  }
  return settings.get<std::uint8_t>(key);
}

std::vector<std::uint32_t> read_chakra_sides(const Settings& settings, const TaskNetwork& network,
                                             std::uint8_t subnetwork) {
  constexpr const char* key = "traffic.chakra_dimensions";
  if (!settings.given(key)) {
    return network.subnetworks[subnetwork].sides;
  }
  auto sides = settings.get<std::vector<std::uint32_t>>(key);
  const std::size_t ranks = chakra_files(settings.get<std::string>("traffic.chakra")).size();
  if (std::accumulate(sides.begin(), sides.end(), 1.0, std::multiplies<>()) !=
      static_cast<double>(ranks)) {
    settings.refuse(key, fmt::format("their product must be the number of ranks, {}", ranks));
  }
  return sides;
}

TaskGraph read_chakra_traces(const TaskInputs& inputs) {
  const Settings& settings = inputs.settings;
  const std::uint8_t subnetwork = read_chakra_network(settings, inputs.network);
  const ChakraSystem system{
      inputs.network.nodes, read_chakra_sides(settings, inputs.network, subnetwork),
      inputs.clock_ghz.value_or(1), settings.get<double>("traffic.chakra_tera_ops_per_s"),
      settings.get<double>("traffic.chakra_memory_gb_per_s")};
  TaskGraph graph =
      read_chakra(settings.get<std::string>("traffic.chakra"), system, notices_of(settings));
  graph.grid = system.sides;
  for (Task& task : graph.tasks) {
    task.subnetwork = subnetwork;
    task.traffic_class = inputs.network.usual_class;
  }
  return graph;
}

}  // namespace

SourceRow chakra_source() {
  return {
      path_key(
          "traffic.chakra",
          "Chakra execution traces to run as tasks. Give one rank's file, their folder, or the "
          "path up to the rank's number."),
      read_chakra_traces,
      {integer_key("traffic.chakra_network", 0, 0, Subnetworks::max_count - 1,
                   "The subnetwork that carries all transfers of Chakra traces."),
       integers_key("traffic.chakra_dimensions", {}, 1, Topology::max_nodes,
                    "The sides of the grid of ranks in Chakra traces, for involved_dim and "
                    "traffic.by_dimension. "
                    "If it is not given, that is the grid of the network's nodes.")
           .without_default(),
       number_key("traffic.chakra_tera_ops_per_s", 0, 0, 1'000'000'000,
                  "A node's peak rate in 10^12 operations a second. Unless it is 0, a computation "
                  "of a Chakra trace takes the time of its num_ops in place of its duration."),
       number_key("traffic.chakra_memory_gb_per_s", 0, 0, 1'000'000'000,
                  "The bandwidth of a node's memory in GB/s. Unless it is 0, a computation or "
                  "memory access of a Chakra trace takes at least the time of its tensor_size, in "
                  "place of its duration.")},
      chakra_files};
}

}  // namespace flitloom::detail
