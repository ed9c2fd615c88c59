// The built-in topologies by name, and the keys that shape each.
#include <bit>
#include <filesystem>
#include <flitloom/config/text_file.hpp>
#include <flitloom/formats/detail/graph_file.hpp>
#include <flitloom/hw/topology/detail/leaf_spine.hpp>
#include <flitloom/hw/topology/detail/slim_fly.hpp>
#include <flitloom/hw/topology/dragonfly.hpp>
#include <flitloom/hw/topology/flattened_butterfly.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/hw/topology/multistage.hpp>

#include "network/reading/built_in.hpp"

namespace flitloom::detail {
namespace {

using Sides = std::vector<std::uint32_t>;
using Made = std::shared_ptr<const Topology>;

std::uint32_t read(const Settings& settings, const std::string& name) {
  return settings.get<std::uint32_t>("network." + name);
}

LatticeOptions lattice_options(const Settings& settings, bool has_long_links) {
  return {settings.get<Sides>("network.concentration"), read(settings, "link_cycles"),
          read(settings, "node_link_cycles"),
          has_long_links && settings.get<bool>("network.latency_by_length")};
}

Catalogue::TopologyFactory grid(Grid::Shape shape) {
  return [shape](const Settings& settings) {
    return std::make_shared<Grid>(shape, settings.get<Sides>("network.size"),
                                  lattice_options(settings, shape == Grid::Shape::express_mesh));
  };
}

Made ring(const Settings& settings) {
  return std::make_shared<Grid>(Grid::Shape::torus, Sides{read(settings, "routers")},
                                lattice_options(settings, false));
}

Made hypercube(const Settings& settings) {
  const std::uint32_t routers = read(settings, "routers");
  if (!std::has_single_bit(routers)) {
    throw ModelError("a hypercube needs a power of two of routers");
  }
  return std::make_shared<Grid>(Grid::Shape::mesh,
                                Sides(static_cast<std::size_t>(std::countr_zero(routers)), 2),
                                lattice_options(settings, false));
}

Made flattened_butterfly(const Settings& settings) {
  LatticeOptions options = lattice_options(settings, true);
  const auto sides = settings.get<Sides>("network.size");
  Made plain = std::make_shared<FlattenedButterfly>(sides, options);
  if (!settings.has("network.floor_columns")) {
    return plain;
  }
  options.floor_columns = read(settings, "floor_columns");
  return settings.blaming("network.floor_columns",
                          [&] { return std::make_shared<FlattenedButterfly>(sides, options); });
}

MultistageOptions multistage_options(const Settings& settings) {
  return {read(settings, "radix"), read(settings, "stages"), read(settings, "link_cycles"),
          read(settings, "node_link_cycles")};
}

Made fat_tree(const Settings& settings) {
  return std::make_shared<FatTree>(multistage_options(settings));
}

Catalogue::TopologyFactory butterfly(Butterfly::Wiring wiring) {
  return [wiring](const Settings& settings) {
    return std::make_shared<Butterfly>(multistage_options(settings), wiring);
  };
}

Made crossbar(const Settings& settings) {
  return std::make_shared<Butterfly>(
      MultistageOptions{read(settings, "radix"), 1, 1, read(settings, "node_link_cycles")});
}

Made dragonfly(const Settings& settings) {
  DragonflyOptions options{
      read(settings, "router_nodes"),       read(settings, "group_routers"),
      read(settings, "global_links"),       read(settings, "link_cycles"),
      read(settings, "global_link_cycles"), read(settings, "node_link_cycles")};
  Made largest = std::make_shared<Dragonfly>(options);
  if (!settings.has("network.groups")) {
    return largest;
  }
  options.groups = read(settings, "groups");
  return settings.blaming("network.groups", [&] { return std::make_shared<Dragonfly>(options); });
}

Made leaf_spine(const Settings& settings) {
  return std::make_shared<LeafSpine>(LeafSpineOptions{
      read(settings, "leaves"), read(settings, "spines"), read(settings, "router_nodes"),
      read(settings, "link_cycles"), read(settings, "node_link_cycles")});
}

Made slim_fly(const Settings& settings) {
  constexpr std::uint32_t default_prime = 5;
  return std::make_shared<SlimFly>(
      SlimFlyOptions{settings.given("network.radix") ? read(settings, "radix") : default_prime,
                     read(settings, "router_nodes"), read(settings, "link_cycles"),
                     read(settings, "node_link_cycles")});
}

bool has_attributes(std::string_view graph) {
  return looks_like_dot(graph) || looks_like_graphml(graph);
}

GraphOptions graph_options(const Settings& settings, std::string_view text) {
  GraphOptions options;
  if (settings.has("network.parallel_links")) {
    options.parallel_links = settings.get<bool>("network.parallel_links");
  }
  if (has_attributes(text)) {
    options.link_cycles = read(settings, "link_cycles");
    options.node_link_cycles = read(settings, "node_link_cycles");
  }
  return options;
}

Made graph(const Settings& settings) {
  const auto path = settings.get<std::string>("network.file");
  const std::string text = read_text_file(path, max_anynet_bytes);
  const GraphFile found = read_graph(text, path, graph_options(settings, text));
  for (const std::string& notice : found.notices) {
    settings.add_notice(notice);
  }
  return found.graph;
}

}  // namespace

bool keeps_parallel_links(const Settings& settings) {
  if (settings.get<std::string>("network.topology") != "graph") {
    return false;
  }
  if (settings.has("network.parallel_links")) {
    return settings.get<bool>("network.parallel_links");
  }
  // Only the file can tell, and a pipe cannot be read again.
  std::error_code unreadable;
  const auto path = settings.has("network.file") ? settings.get<std::string>("network.file") : "";
  const std::string text = std::filesystem::is_regular_file(path, unreadable)
                               ? read_text_file(path, max_anynet_bytes)
                               : "";
  return has_attributes(text) && read_graph(text, path, {}).parallel_links;
}

void add_topologies(Catalogue& catalogue) {
  using Wiring = Butterfly::Wiring;
  const std::vector<Catalogue::TopologyEntry> entries = {
      {"torus", grid(Grid::Shape::torus), "dor", "network.size"},
      {"mesh", grid(Grid::Shape::mesh), "dor", "network.size"},
      {"express-mesh", grid(Grid::Shape::express_mesh), "express", "network.size"},
      {"ring", ring, "dor", "network.routers"},
      {"hypercube", hypercube, "dor", "network.routers"},
      {"flattened-butterfly", flattened_butterfly, "dor", "network.size"},
      {"fat-tree", fat_tree, "nca", "network.radix"},
      {"butterfly", butterfly(Wiring::butterfly), "destination-tag", "network.radix"},
      {"banyan", butterfly(Wiring::butterfly), "destination-tag", "network.radix"},
      {"omega", butterfly(Wiring::omega), "destination-tag", "network.radix"},
      {"crossbar", crossbar, "destination-tag", "network.radix"},
      {"dragonfly", dragonfly, "dragonfly-minimal", "network.group_routers"},
      {"leaf-spine", leaf_spine, "all-shortest-paths", "network.spines"},
      {"slim-fly", slim_fly, "all-shortest-paths", "network.radix"},
      {"graph", graph, "up-down", "network.file"},
  };
  for (const Catalogue::TopologyEntry& entry : entries) {
    catalogue.add_topology(entry);
  }
}

}  // namespace flitloom::detail
