// All that the files of a generated network are written from.
#pragma once

#include <deque>
#include <flitloom/rtl/generate/detail/network.hpp>

#include "generate/subnetwork.hpp"

namespace flitloom::detail {

/// A pin of the top module. It has so many bits for each node, or none if it is not needed.
struct NodePin {
  std::string name;
  unsigned bits = 0;

  [[nodiscard]] std::string of(NodeId node) const { return slice(name, node, bits); }
};

/// The pins by which one class of traffic enters a subnetwork.
struct EntryPins {
  std::string name;  ///< Empty if it is the only one.
  NodePin valid, ready, last, data, dest, kind, flits, cycle;

  [[nodiscard]] std::array<const NodePin*, 7> inputs() const {
    return {&valid, &last, &data, &dest, &kind, &flits, &cycle};
  }
};

struct ExitPins {
  NodePin valid, ready, last, data, vc;

  [[nodiscard]] std::array<const NodePin*, 4> outputs() const {
    return {&valid, &last, &data, &vc};
  }
};

struct NetworkPlan {
  explicit NetworkPlan(NetworkRequest own_request);
  NetworkPlan(const NetworkPlan&) = delete;
  NetworkPlan& operator=(const NetworkPlan&) = delete;

  [[nodiscard]] NodeId nodes() const { return subnetworks[0].topology.nodes(); }
  [[nodiscard]] unsigned classes() const { return subnetworks[0].design.classes(); }
  /// What the names in a subnetwork begin with.
  [[nodiscard]] std::string prefix(unsigned subnetwork) const;

  NetworkRequest request;
  std::string name;
  std::deque<SubnetworkPlan> subnetworks;
  std::vector<EntryPins> inputs;  ///< By subnetwork, and within that by class.
  std::vector<ExitPins> outputs;
};

std::string top_module(const NetworkPlan& plan);

/// The text of noc_traffic, which is part of the testbench and not of the design.
std::string_view traffic_module();

}  // namespace flitloom::detail
