// Keeps the packets between two nodes in order, by giving them all the same way.
#pragma once

#include <flitloom/hw/routing/routing.hpp>
#include <memory>

namespace flitloom::detail {

inline std::uint64_t flow_hash(const Packet& packet) {
  return mix(std::uint64_t{packet.source} << 32U | packet.destination);
}

/// One of some things, by the low half of a hash.
inline unsigned pick_by(std::uint64_t hash, unsigned count) {
  return static_cast<unsigned>((hash & 0xffffffffU) * count >> 32U);
}

/// It is the same at every router, so that a packet stays on its ring under bubble flow control.
inline VcRange vc_of_flow(const Packet& packet, VcRange vcs) {
  return VcRange::of(vcs.first + pick_by(flow_hash(packet) >> 32U, vcs.count), 1);
}

/// Whether a packet's class, of which there are so many, has its bit in `chosen`.
inline bool is_among(const Packet& packet, std::uint32_t chosen, unsigned classes) {
  return (chosen >> packet.sequence % classes & 1U) != 0;
}

/// It narrows a routing's choices to one output and one channel, so it adds no dependency. Its
/// random numbers also depend on nothing but the flow and the router.
class FlowRouting final : public Routing {
 public:
  /// The routing may offer an escape only on its one output, and a packet then takes that. Classes
  /// without a bit in `ordered` keep all of their choices.
  FlowRouting(std::shared_ptr<const Routing> routing, std::uint64_t seed, std::uint32_t ordered = 1,
              unsigned classes = 1)
      : routing_(std::move(routing)), seed_(mix(seed)), ordered_(ordered), classes_(classes) {}

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const override {
    if (classes_ > 1 && !is_among(packet, ordered_, classes_)) {
      return routing_->route(hop, packet);
    }
    const std::uint64_t hash = mix(flow_hash(packet) + seed_ + hop.router);
    RandomStream random(hash, {});
    const Choices choices = routing_->route(
        {hop.router, hop.input, hop.input_vc, hop.vcs, random, hop.loads, hop.now}, packet);
    if (choices.ports == 0) {
      return choices;
    }
    std::uint64_t ports = choices.ports;
    for (auto skipped = pick_by(hash, static_cast<unsigned>(std::popcount(ports))); skipped > 0;
         --skipped) {
      ports = without_lowest_bit(ports);
    }
    return Choices::only(
        choices.port_word * word_bits + lowest_bit(ports),
        vc_of_flow(packet, choices.escape_vcs.count > 0 ? choices.escape_vcs : choices.vcs));
  }
  [[nodiscard]] unsigned least_vcs() const override { return routing_->least_vcs(); }
  [[nodiscard]] bool adaptive() const override {
    return ordered_ != low_bits(classes_) && routing_->adaptive();
  }

 private:
  std::shared_ptr<const Routing> routing_;
  std::uint64_t seed_;
  std::uint32_t ordered_;
  unsigned classes_;
};

}  // namespace flitloom::detail
