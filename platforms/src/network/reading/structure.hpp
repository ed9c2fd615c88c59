// What a configuration makes of a topology: one-way rings, dies, failed links, classes of links and
// further nodes, each for one subnetwork or for all.
#pragma once

#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// While it lives, the keys of a [subnetwork.N] table stand in for those that they replace.
class InSubnetwork {
 public:
  InSubnetwork(Settings& settings, unsigned index) : settings_(settings) {
    settings.overlay("", "subnetwork." + std::to_string(index));
  }
  InSubnetwork(const InSubnetwork&) = delete;
  InSubnetwork& operator=(const InSubnetwork&) = delete;
  ~InSubnetwork() { settings_.overlay("", ""); }

 private:
  Settings& settings_;
};

/// The first key that was given in a table or in one below it, for a message. Empty if none was.
std::string first_key_in(const Settings& settings, const std::string& table);

/// Empty if it was not given.
std::optional<double> read_clock_ghz(const Settings& settings);

unsigned count_subnetworks(const Settings& settings);

/// Whether any key is for only some of the subnetworks.
bool subnetworks_differ(const Settings& settings);

std::shared_ptr<const Topology> read_structure(Settings& settings, const Catalogue& catalogue,
                                               unsigned subnetwork);

/// The algorithm that was given for that subnetwork, or else the one that suits it.
std::string read_routing_name(Settings& settings, const Catalogue& catalogue,
                              const Topology& topology, unsigned subnetwork);

/// What [link.NAME] tables select by.
struct LinkPlaces {
  std::shared_ptr<const Topology> die;  ///< Or the whole network, with links both ways.
  RouterId first_bridge;
  unsigned subnetwork;
};

/// With the classes of links and the further nodes, if there are any.
std::shared_ptr<const Topology> read_amendments(const Settings& settings,
                                                std::shared_ptr<const Topology> topology,
                                                const LinkPlaces& places);

}  // namespace flitloom::detail
