// What packets take in an empty network.
#pragma once

#include <flitloom/platforms/network/config.hpp>

namespace flitloom::detail {

/// Over a sample of a workload's packets.
struct MeanTrip {
  double cycles = 0;
  double reactions = 0;
  double routers = 0;
  Cycle longest_cycles = 0;
};

/// Throws ModelError for a workload that cannot work, or routing that loses a packet.
MeanTrip sample_trips(const NetworkConfig& config);

}  // namespace flitloom::detail
