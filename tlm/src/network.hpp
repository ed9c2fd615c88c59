// The routers behind the sockets, whichever their kind: how they are built, and how long they take.
#pragma once

#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/tlm/interconnect.hpp>
#include <unordered_map>

#include "message.hpp"

namespace flitloom::detail {

class TlmNetwork {
 public:
  /// Throws ModelError.
  explicit TlmNetwork(const TlmConfig& config);

  [[nodiscard]] NodeId nodes() const { return subnetworks_[0].topology->nodes(); }
  [[nodiscard]] const std::vector<TlmConfig::Subnetwork>& subnetworks() const {
    return subnetworks_;
  }

  /// From the cycle in which it enters an empty network to that in which its last tail arrives.
  [[nodiscard]] Cycle zero_load_cycles(const TlmMessage& message);

  /// Whether the number of initiators decides between tiles and modules.
  [[nodiscard]] bool has_a_choice() const;

  /// Builds them under the module that is being constructed.
  [[nodiscard]] std::unique_ptr<Routers> make_routers(std::size_t initiators) const;

 private:
  // It spreads the flits out, and they close up again while the head waits in later routers.
  struct SlowLink {
    double flit_rate;
    Cycle regained_cycles;
  };

  struct Way {
    Cycle head_cycles = 0;
    std::vector<SlowLink> slow_links{};
  };

  [[nodiscard]] Way way_of(NodeId source, NodeId destination, unsigned subnetwork) const;
  [[nodiscard]] std::unique_ptr<Routers> make_vc_routers(std::size_t initiators) const;

  TlmOptions options_;
  decltype(TlmConfig::design) design_;
  std::vector<TlmConfig::Subnetwork> subnetworks_;
  std::vector<VcDesign> vc_designs_;  // By subnetwork, if the routers are of that kind.
  std::vector<std::unordered_map<std::uint64_t, Way>> ways_;  // By subnetwork, and by both ends.
};

}  // namespace flitloom::detail
