// What changes in a ParagonInterface.
#pragma once

#include <deque>
#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/hw/network_interface/network_interface.hpp>
#include <flitloom/hw/virtual_channel/interface.hpp>
#include <map>
#include <utility>

namespace flitloom::detail {

/// The queues of a NetworkInterface, behind a co-processor and a copy of limited rate.
///
/// A message's packets arrive in order. Each carries its envelope: the length in `sequence`, and
/// the tag in the routing notes, which dimension order leaves alone.
class ParagonQueues {
 public:
  /// The design must outlive the simulation.
  ParagonQueues(const ProcessorSide& side, const ParagonDesign& design, double tick_ns, NodeId node)
      : side_(side), design_(&design), tick_ns_(tick_ns), node_(node) {}

  /// A complete message goes straight to the processor.
  template <class Deliver>
  void receive(Reaction& reaction, const Packet& packet, Cycle /*zero_load_cycles*/,
               Deliver& /*deliver*/) {
    arrive(reaction, packet);
  }
  void act(Reaction& reaction, VcInterface& port);
  [[nodiscard]] static bool has_waiting() { return false; }  ///< next_offer() covers those too.
  [[nodiscard]] Tick next_offer() const { return next_offer_; }

 private:
  [[nodiscard]] Tick next_packet() const;
  [[nodiscard]] Tick interface_ticks(std::uint32_t bytes) const;
  /// When the co-processor has dealt with a message.
  Tick handle(Tick ready);
  void inject(Reaction& reaction, VcInterface& port);
  void arrive(Reaction& reaction, const Packet& packet);

  ProcessorSide side_;
  const ParagonDesign* design_;
  double tick_ns_;
  NodeId node_;
  std::deque<std::pair<Tick, Envelope>> sends_;
  std::map<NodeId, std::uint32_t> received_bytes_;
  std::uint32_t sent_bytes_ = 0;
  Tick handling_until_ = 0;
  Tick sending_until_ = 0;
  Tick receiving_until_ = 0;
  Tick next_offer_ = never;
};

struct ParagonInterfaceState {
  NetworkInterface<VcInterface, ParagonQueues> interface;

  Tick react(Reaction& reaction);
};

}  // namespace flitloom::detail
