// A request or a response, as the network sees it.
#pragma once

#include <flitloom/hw/packet.hpp>

namespace flitloom::detail {

struct TlmMessage {
  static constexpr unsigned response_class = 0;  ///< Responses leave a node before requests.
  static constexpr unsigned request_class = 1;

  NodeId source;
  NodeId destination;
  std::uint64_t flits;  ///< With the header flit of each of its packets.
  unsigned subnetwork;
  unsigned traffic_class;
  std::uint32_t id = 0;
  std::uint64_t order = 0;  ///< Among those that enter together, however SystemC ordered them.
};

}  // namespace flitloom::detail
