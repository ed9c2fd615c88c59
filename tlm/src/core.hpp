// A transaction's way from an initiator's socket to a target's and back.
#pragma once

#include <deque>
#include <map>
#include <unordered_map>
#include <vector>

#include "message_transport.hpp"
#include "stand_in.hpp"

namespace flitloom::detail {

using Payload = tlm::tlm_generic_payload;
using sc_core::sc_time;

class InitiatorSide;
class TargetSide;

/// One range of addresses of a target.
struct Window {
  AddressRange range;
  std::uint64_t first_local;  ///< What the target sees for the range's base.
  TargetSide* target;

  [[nodiscard]] std::uint64_t to_local(std::uint64_t address) const {
    return address - range.base + first_local;
  }

  /// The addresses here of the target's own from `first` to `last`, if it has any of them.
  [[nodiscard]] std::optional<std::pair<std::uint64_t, std::uint64_t>> from_local(
      std::uint64_t first, std::uint64_t last) const {
    first = std::max(first, first_local);
    last = std::min(last, first_local + (range.bytes - 1));
    if (first > last) {
      return std::nullopt;
    }
    return std::pair(first - first_local + range.base, last - first_local + range.base);
  }
};

struct Transfer {
  std::uint32_t id = 0;
  Payload* payload = nullptr;  ///< Null once it has gone back to an initiator that gave up.
  InitiatorSide* initiator = nullptr;
  const Window* window = nullptr;  ///< Null for an address error.
  std::uint64_t address = 0;       ///< As the initiator gave it.
  std::uint32_t number = 0;        ///< Among those between that pair.
  std::uint64_t order = 0;         ///< See TlmMessage.
  bool answered = false;
  bool returned = false;  ///< The response has reached the initiator's node.
  bool blocking = false;
  bool held = false;      ///< The payload has a memory manager, and counts this as a user.
  bool unwanted = false;  ///< The initiator takes no response.
  std::unique_ptr<StandIn> stand_in;
  sc_core::sc_process_handle server;  ///< The thread that is in the target's b_transport.
  sc_core::sc_event done;
};

class TlmCore {
 public:
  explicit TlmCore(const TlmConfig& config);
  TlmCore(const TlmCore&) = delete;
  TlmCore& operator=(const TlmCore&) = delete;
  ~TlmCore();

  /// Null unless one range holds all those bytes.
  [[nodiscard]] const Window* decode(std::uint64_t address, std::uint64_t bytes) const;

  Transfer& open(Payload& payload, InitiatorSide& initiator, const Window* window, bool blocking);
  /// Ends the use of the payload, which gets its address back unless it has returned with it.
  static void let_go(Transfer& transfer);
  void close(Transfer& transfer);
  [[nodiscard]] TlmMessage message_of(const Transfer& transfer) const;
  /// Of a read or a write that succeeds in an empty network.
  [[nodiscard]] sc_time round_trip(NodeId initiator, NodeId target, bool reads,
                                   std::uint64_t bytes) const;
  void send_request(Transfer& transfer, const sc_time& delay);
  void send_response(Transfer& transfer, const sc_time& delay);

  /// Runs an action in a process of its own, never within the caller.
  void later(const sc_time& delay, std::function<void()> action);

  const TlmOptions options;
  const std::unique_ptr<MessageTransport> transport;
  const NodeId nodes;
  std::vector<std::unique_ptr<InitiatorSide>> initiators;
  std::vector<std::unique_ptr<TargetSide>> targets;
  std::map<std::uint64_t, Window> windows;  ///< By base address.

 private:
  /// The request or the response of a read or a write, with so many bytes in it.
  [[nodiscard]] TlmMessage message_between(NodeId initiator, NodeId target, bool writes, bool back,
                                           std::uint64_t bytes) const;
  void run_actions();

  std::array<unsigned, 4> message_subnetworks_;
  std::deque<Transfer> transfers_;
  std::vector<Transfer*> spare_;
  std::multimap<sc_time, std::function<void()>> actions_;
  sc_core::sc_event action_due_;
};

/// What an initiator is bound to.
class InitiatorSide final : public TlmForward {
 public:
  InitiatorSide(TlmCore& core, NodeId at, std::function<TlmBackward*()> socket)
      : node(at),
        initiator(std::move(socket)),
        next_order(std::uint64_t{core.initiators.size()} << 44U),
        core_(core) {}

  void b_transport(Payload& payload, sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override;
  bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(Payload& payload) override;

  void on_response(Transfer& transfer);

  const NodeId node;
  const std::function<TlmBackward*()> initiator;
  std::uint64_t next_order;

 private:
  const Window* window_for(Payload& payload) const;
  void call_directly(Payload& payload, const Window& window, sc_time& delay);
  void give_up(Transfer& transfer);
  tlm::tlm_sync_enum refuse(Payload& payload, tlm::tlm_phase& phase, const sc_time& delay);
  void admit();
  void offer_response();
  void end_response(const sc_time& delay);

  TlmCore& core_;
  unsigned outstanding_ = 0;
  std::deque<Transfer*> waiting_;
  std::deque<Transfer*> responses_;
  Transfer* responding_ = nullptr;
  bool response_ends_ = false;
};

/// What a target is bound to. It is also the memory manager of payloads that have none.
class TargetSide final : public TlmBackward, private tlm::tlm_mm_interface {
 public:
  TargetSide(TlmCore& core, NodeId at, const sc_core::sc_object& own_socket, TlmStyle how,
             std::function<TlmForward*()> socket)
      : node(at),
        port(own_socket),
        name(own_socket.name()),
        style(how),
        target(std::move(socket)),
        core_(core) {}

  tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

  [[nodiscard]] std::uint32_t next_number(const InitiatorSide& initiator) {
    return pairs_[&initiator].sent++;
  }
  void on_request(Transfer& transfer);
  /// Whether a non-blocking target has it.
  [[nodiscard]] bool holds(const Payload* payload) const { return open_.contains(payload); }

  const NodeId node;
  const sc_core::sc_object& port;
  const std::string name;
  const TlmStyle style;
  const std::function<TlmForward*()> target;

 private:
  /// The network may reorder one initiator's requests, which the base protocol does not allow.
  struct Pair {
    std::uint32_t sent = 0;
    std::uint32_t passed = 0;
    std::map<std::uint32_t, Transfer*> early;
  };

  struct Open {
    Transfer* transfer;
    sc_time answered_at{};
  };

  void free(Payload* payload) override;
  void pass_on(Transfer& transfer);
  void serve();
  void offer_request();
  void end_request(const Payload& payload, const sc_time& delay);
  void finish(Payload& payload, const sc_time& delay);

  TlmCore& core_;
  std::unordered_map<const InitiatorSide*, Pair> pairs_;
  std::deque<Transfer*> requests_;
  // Blocking: a thread for each call in progress.
  std::deque<sc_core::sc_event> wake_ups_;
  std::vector<sc_core::sc_event*> idle_threads_;
  // Non-blocking.
  const Payload* requesting_ = nullptr;
  bool may_request_ = true;
  std::unordered_map<const Payload*, Open> open_;
};

}  // namespace flitloom::detail
