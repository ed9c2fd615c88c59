// Every packet that arrived, with its times.
#pragma once

#include <cstdint>
#include <flitloom/testbench/packet_statistics.hpp>
#include <vector>

namespace flitloom::detail {

/// In no order.
struct DeliveryLog {
  /// What a trace calls the packet that has this sequence number at its source.
  struct Name {
    NodeId source;
    std::uint32_t sequence;
    std::uint32_t id;
  };

  std::vector<Delivery> deliveries;
  std::vector<Name> names;

  void add(const Delivery& delivery) { deliveries.push_back(delivery); }
  void add(const Name& name) { names.push_back(name); }
  void merge(const DeliveryLog& other) {
    deliveries.insert(deliveries.end(), other.deliveries.begin(), other.deliveries.end());
    names.insert(names.end(), other.names.begin(), other.names.end());
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(deliveries, names);
  }
};

}  // namespace flitloom::detail
