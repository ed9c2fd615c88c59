// What a network's channels allow under its traffic pattern.
#pragma once

#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

struct Capacity {
  double bound;         ///< No higher load, in flits per node and cycle, can be sustained.
  std::string busiest;  ///< Where a packet has a choice, it is taken to choose at random.
  double busiest_load;  ///< For each flit that every node offers.
  double mean_hops;
};

/// From so many packets, or one for each node if that is more. Throws ModelError if one is lost.
Capacity estimate_capacity(const NetworkConfig& config, std::uint64_t samples);

}  // namespace flitloom::detail
