// The outputs of all routers in one row, and their names.
#pragma once

#include <flitloom/hw/topology/topology.hpp>
#include <vector>

namespace flitloom::detail {

class OutputNumbers {
 public:
  explicit OutputNumbers(const Topology& topology) {
    for (RouterId router = 0; router < topology.routers(); ++router) {
      first_.push_back(static_cast<std::uint32_t>(outputs_.size()));
      for (unsigned port = 0; port < topology.ports(router); ++port) {
        outputs_.push_back({router, port});
        channels_.push_back(topology.channel({router, port}));
      }
    }
    first_.push_back(size());
  }

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(outputs_.size()); }
  [[nodiscard]] std::uint32_t of(RouterPort output) const {
    return first_[output.router] + output.port;
  }
  [[nodiscard]] bool has(RouterPort output) const { return of(output) < first_[output.router + 1]; }
  [[nodiscard]] RouterPort output(std::uint32_t number) const { return outputs_[number]; }
  [[nodiscard]] const Channel& channel(std::uint32_t number) const { return channels_[number]; }

 private:
  std::vector<std::uint32_t> first_;
  std::vector<RouterPort> outputs_;
  std::vector<Channel> channels_;
};

inline std::string output_name(const Topology& topology, RouterPort output) {
  return topology.router_name(output.router) + ".output_" + topology.port_name(output);
}

}  // namespace flitloom::detail
