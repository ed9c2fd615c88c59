// A short measurement of this machine.
#pragma once

namespace flitloom::detail {

struct CoreCosts {
  double latency_ns;  ///< Until another core sees a store.
  double byte_ns;     ///< To read what another core has just written.
};

/// With one usable core it gives figures that are usual for a server.
CoreCosts measure_cores();

}  // namespace flitloom::detail
