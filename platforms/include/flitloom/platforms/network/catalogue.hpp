// The topologies, kinds of router, routing algorithms, selections and traffic patterns that a
// configuration can name.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/hw/cut_through/design.hpp>
#include <flitloom/hw/flit/design.hpp>
#include <flitloom/hw/routing/routing.hpp>
#include <flitloom/hw/routing/selector.hpp>
#include <flitloom/hw/topology/topology.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/testbench/traffic/pattern.hpp>
#include <flitloom/testbench/traffic/workload.hpp>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace flitloom {

/// What a kind of router makes of a configuration. A FlitDesign can hold any router at all.
using RouterParameters = std::variant<CutThroughDesign, VcDesign, FlitDesign>;

/// A factory reads the keys that it needs, and throws ModelError if it does not fit. Adding a name
/// that is taken throws ModelError too, unless a release has built it in after programs could
/// have taken it: the program's entry then replaces the built-in one.
class Catalogue {
 public:
  using TopologyFactory = std::function<std::shared_ptr<const Topology>(const Settings&)>;
  /// It leaves the design's topology and routing empty.
  using RouterFactory =
      std::function<RouterParameters(const Topology&, const Workload&, const Settings&)>;
  using RoutingFactory = std::function<std::shared_ptr<const Routing>(
      const std::shared_ptr<const Topology>&, const Settings&)>;
  using SelectionFactory =
      std::function<std::shared_ptr<const Selector>(const Topology&, const Settings&)>;
  using PatternFactory =
      std::function<std::shared_ptr<const Pattern>(const Topology&, const Settings&)>;

  struct TopologyEntry {
    std::string name;
    TopologyFactory make;
    std::string default_routing = "up-down";
    std::string size_key = "network.topology";  ///< Blamed for a network that cannot be built.
  };

  /// With all that is built in.
  Catalogue();

  void add_topology(TopologyEntry entry);
  void add_router(std::string name, RouterFactory make);
  void add_routing(std::string name, RoutingFactory make);
  void add_selection(std::string name, SelectionFactory make);
  void add_pattern(std::string name, PatternFactory make);

  /// A key for those factories to read, such as "traffic.stride".
  void add_key(Key key);

  /// All keys of all kinds of model.
  [[nodiscard]] Schema schema() const;

  /// For a name that the schema allows.
  [[nodiscard]] const TopologyEntry& topology(const std::string& name) const;
  [[nodiscard]] const RouterFactory& router(const std::string& name) const;
  [[nodiscard]] const RoutingFactory& routing(const std::string& name) const;
  [[nodiscard]] const SelectionFactory& selection(const std::string& name) const;
  [[nodiscard]] const PatternFactory& pattern(const std::string& name) const;

 private:
  template <class Factory>
  struct Entry {
    std::string name;
    Factory make;
  };

  template <class Named>
  void add(std::vector<Named>& entries, Named entry);

  std::vector<TopologyEntry> topologies_;
  std::vector<Entry<RouterFactory>> routers_;
  std::vector<Entry<RoutingFactory>> routings_;
  std::vector<Entry<PatternFactory>> patterns_;
  std::vector<Entry<SelectionFactory>> selections_;
  Schema keys_;
  std::vector<std::string> replaceable_;
};

}  // namespace flitloom
