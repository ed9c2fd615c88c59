// Carries messages over a network that runs beside SystemC's own scheduler.
#pragma once

#include <queue>

#include "gateway.hpp"
#include "network.hpp"

namespace flitloom::detail {

/// A message that is posted within one cycle enters the network in the next, and is delivered at
/// the end of the cycle in which its last tail arrives. Only the main thread may call it.
class MessageTransport final : public sc_core::sc_module {
 public:
  using Deliver = std::function<void(std::uint32_t id)>;

  SC_HAS_PROCESS(MessageTransport);
  MessageTransport(const sc_core::sc_module_name& name, const TlmConfig& config, Deliver deliver);

  void post(const TlmMessage& message, const sc_core::sc_time& delay);

  /// From posting to delivery in an empty network, if it is posted at the start of a cycle.
  [[nodiscard]] sc_core::sc_time zero_load_time(const TlmMessage& message);

  TlmNetwork network;
  std::size_t initiators = 0;
  std::uint64_t flit_hops = 0;
  std::uint64_t busy_cycles = 0;

 private:
  struct Post {
    Cycle cycle;
    TlmMessage message;

    bool operator<(const Post& other) const {
      return std::pair(cycle, message.order) > std::pair(other.cycle, other.message.order);
    }
  };

  void before_end_of_elaboration() override;
  void build();
  void set_alarm(Cycle cycle);
  void step();
  void enter(const TlmMessage& message, Cycle now);
  void hand_over();

  TlmOptions options_;
  std::uint64_t tick_;
  bool runs_by_itself_;
  Deliver deliver_;
  std::unique_ptr<Routers> routers_;
  std::vector<NewMessages> new_messages_;  // By group.
  Tally<TlmArrivals> arrivals_;
  std::optional<Simulation> simulation_;

  sc_core::sc_event alarm_;
  Cycle alarm_cycle_ = never;
  std::priority_queue<Post> posts_;
  std::uint64_t under_way_ = 0;
  TlmArrivals arrived_;
  std::vector<std::uint32_t> complete_;
};

}  // namespace flitloom::detail
