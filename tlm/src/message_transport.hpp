// Carries messages over a network that runs beside SystemC's own scheduler.
#pragma once

#include <flitloom/hw/network_interface/message_queues.hpp>
#include <flitloom/tlm/interconnect.hpp>

namespace flitloom::detail {

/// A request or a response. Each of its packets has a header flit, so it is measured in whole flits
/// and `bytes` counts those.
struct TlmMessage : NetworkMessage {
  static constexpr unsigned response_class = 0;  ///< Responses leave a node before requests.
  static constexpr unsigned request_class = 1;

  std::uint64_t order;  ///< Among those that enter together, whatever order SystemC ran them in.
};

/// A message that is posted within one cycle enters the network in the next, and is delivered at
/// the end of the cycle in which its last tail arrives. Only the main thread may call it.
class MessageTransport {
 public:
  using Deliver = std::function<void(std::uint32_t id)>;

  MessageTransport() = default;
  MessageTransport(const MessageTransport&) = delete;
  MessageTransport& operator=(const MessageTransport&) = delete;
  virtual ~MessageTransport() = default;

  virtual void post(const TlmMessage& message, const sc_core::sc_time& delay) = 0;

  /// From posting to delivery in an empty network, if it is posted at the start of a cycle.
  [[nodiscard]] virtual sc_core::sc_time zero_load_time(const TlmMessage& message) = 0;

  std::uint64_t flit_hops = 0;
  std::uint64_t busy_cycles = 0;
};

/// Builds the network under the module that is being constructed.
std::unique_ptr<MessageTransport> make_transport(const TlmInterconnect::Design& design,
                                                 const TlmOptions& options,
                                                 MessageTransport::Deliver deliver);

}  // namespace flitloom::detail
