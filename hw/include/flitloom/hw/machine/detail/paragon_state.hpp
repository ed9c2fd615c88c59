// What changes in a ParagonInterface.
#pragma once

#include <deque>
#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/hw/virtual_channel/interface.hpp>
#include <map>
#include <utility>

namespace flitloom::detail {

/// A message's packets arrive in order. Each carries its envelope: the length in `sequence`, and
/// the tag in the routing notes, which dimension order leaves alone.
class ParagonInterfaceState {
 public:
  /// The design must outlive the simulation.
  ParagonInterfaceState(const ProcessorSide& side, const VcInterface& interface,
                        const ParagonDesign& design, double tick_ns, NodeId node)
      : side_(side), interface_(interface), design_(&design), tick_ns_(tick_ns), node_(node) {}

  Tick react(Reaction& reaction);

 private:
  [[nodiscard]] Tick next_packet() const;
  [[nodiscard]] Tick interface_ticks(std::uint32_t bytes) const;
  /// When the co-processor has dealt with a message.
  Tick handle(Tick ready);
  void inject(Reaction& reaction);
  void arrive(Reaction& reaction, const Packet& packet);

  ProcessorSide side_;
  VcInterface interface_;
  const ParagonDesign* design_;
  double tick_ns_;
  NodeId node_;
  std::deque<std::pair<Tick, Envelope>> sends_;
  std::map<NodeId, std::uint32_t> received_bytes_;
  std::uint32_t sent_bytes_ = 0;
  Tick handling_until_ = 0;
  Tick sending_until_ = 0;
  Tick receiving_until_ = 0;
};

}  // namespace flitloom::detail
