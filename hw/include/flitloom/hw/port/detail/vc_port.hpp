// What the ports of tiles and of virtual-channel modules share, which is all but their wires.
#pragma once

#include <flitloom/hw/port/detail/receivers.hpp>
#include <optional>

namespace flitloom::detail {

class VcPort : public NodePort {
 public:
  [[nodiscard]] bool can_inject(std::uint32_t sender, Cycle /*now*/) const final {
    return senders_.is_idle(sender);
  }
  void inject(Reaction& /*reaction*/, std::uint32_t sender, const Packet& packet,
              const Sending& sending) final {
    senders_.inject(sender, packet, sending);
  }
  [[nodiscard]] unsigned unsent_flits(std::uint32_t sender) const final {
    return senders_.unsent_flits(sender);
  }

  void count(Census& census) const final {
    census.in_flight += senders_.held_packets() + pool_.size() + exported_packets();
  }

  [[nodiscard]] Motion motion(const Consumer& consumer) const override {
    return {
        senders_.last_move() + (receivers_ ? receivers_->last_move() : 0), node_wake_ != never,
        receivers_ ? receivers_->refusing_nodes(consumer, pool_) : std::vector<std::uint32_t>()};
  }

 protected:
  VcPort(Setup& setup, const GroupLinks& group)
      : throttles_(group.plan.turns == PortPlan::Turns::lanes ||
                           group.plan.intake == PortPlan::Intake::consent
                       ? setup.array<Throttle>(2 * group.wires.size()).data()
                       : nullptr),
        senders_(setup, group, throttles_) {
    detailed = true;
  }
  ~VcPort() = default;

  /// The headers that have left its pool or its senders for another component, less those that have
  /// come from one, modulo 2^64.
  [[nodiscard]] virtual std::uint64_t exported_packets() const = 0;

  Throttle* throttles_;
  PacketPool pool_;
  Senders senders_;
  std::optional<Receivers> receivers_;  // A tile needs none for nodes that take all that comes.
  Cycle node_wake_ = never;             // When those two can next move a flit by themselves.
};

}  // namespace flitloom::detail
