// The load on the channels that cross a cut through the middle of a network.
#pragma once

#include <algorithm>
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>

namespace flitloom::detail {

/// Halves of the routers: along each dimension of a lattice, or by number.
class Bisections {
 public:
  Bisections(const Topology& topology, const OutputNumbers& outputs)
      : topology_(topology),
        lattice_(dynamic_cast<const Lattice*>(&topology)),
        channels_(2 * (lattice_ != nullptr ? lattice_->dimensions() : 1)),
        flits_(channels_.size()) {
    for (std::uint32_t output = 0; output < outputs.size(); ++output) {
      if (outputs.channel(output).to == Channel::To::router) {
        count(outputs.output(output).router, outputs.channel(output).id,
              topology.link_flit_rate(outputs.output(output)), channels_);
      }
    }
  }

  void add(RouterId from, RouterId to, double flits) { count(from, to, flits, flits_); }

  [[nodiscard]] double highest_load() const {
    double highest = 0;
    for (std::size_t cut = 0; cut < flits_.size(); ++cut) {
      highest = std::max(highest, flits_[cut] / (channels_[cut] > 0 ? channels_[cut] : 1));
    }
    return highest;
  }

  /// Of the narrowest cut that has any.
  [[nodiscard]] double fewest_channels() const {
    const double fewest = std::ranges::min(channels_);
    return fewest > 0 ? fewest : 1;
  }

 private:
  void count(RouterId from, RouterId to, double amount, std::vector<double>& totals) const {
    for (unsigned dimension = 0; 2 * dimension < totals.size(); ++dimension) {
      const auto high = [&](RouterId router) {
        return lattice_ != nullptr
                   ? 2 * lattice_->coordinate(router, dimension) >= lattice_->sides()[dimension]
                   : 2 * router >= topology_.routers();
      };
      totals[2 * dimension + (high(from) ? 1 : 0)] += high(from) != high(to) ? amount : 0;
    }
  }

  const Topology& topology_;
  const Lattice* lattice_;
  std::vector<double> channels_;
  std::vector<double> flits_;
};

}  // namespace flitloom::detail
