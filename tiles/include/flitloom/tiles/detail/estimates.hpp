// What tiles would cost for a design, from which a caller chooses between them and modules.
#pragma once

#include <flitloom/tiles/detail/tiles.hpp>

namespace flitloom::detail {

/// What a whole network does in a mean cycle in which it is not empty. A visit is one packet or
/// flit through one router.
struct NetworkLoad {
  double packet_visits = 0;
  double flit_visits = 0;
  double packets_in_flight = 0;  ///< If none waits.
  double most_packets = 0;       ///< The buffers of a network that may saturate fill up.
};

class TileEstimates {
 public:
  /// The designs must outlive it.
  TileEstimates(std::span<const VcDesign> subnetworks, const PortPlan& plan);

  /// With the same number of tiles for each of so many threads. A size or a width of 0 is the best.
  [[nodiscard]] TileOptions options(unsigned threads, const NetworkLoad& load = {},
                                    unsigned vector_bits = 0, std::uint32_t tile_routers = 0) const;

  /// An upper estimate of the memory of the routers and their ports.
  [[nodiscard]] double bytes(const TileOptions& options, const NetworkLoad& load) const;

  // Nanoseconds for a cycle on one thread. bench/run.py's `choice` checks the constants. Only their
  // ratios matter, and near the point where the two are equal the choice matters little.
  [[nodiscard]] double tile_ns(const TileOptions& options, const NetworkLoad& load) const;
  [[nodiscard]] double module_ns(const NetworkLoad& load) const;

 private:
  struct Shape;
  struct Kind;

  /// Of the routers with `least_ports` to `most_ports`.
  [[nodiscard]] Kind kind_of(unsigned least_ports, unsigned most_ports, std::uint32_t tiles,
                             unsigned vector_bits, bool lists_bids) const;
  [[nodiscard]] std::vector<Kind> kinds_of(const TileOptions& options) const;
  [[nodiscard]] double switch_ns(const Kind& kind, const NetworkLoad& load) const;

  std::span<const VcDesign> subnetworks_;
  std::shared_ptr<const Shape> shape_;
};

}  // namespace flitloom::detail
