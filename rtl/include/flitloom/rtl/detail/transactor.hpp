// Translates between a router's messages and its pins.
#pragma once

#include <flitloom/hw/cut_through/router.hpp>
#include <flitloom/hw/virtual_channel/signals.hpp>
#include <flitloom/kernel/detail/tap.hpp>
#include <flitloom/rtl/core.hpp>
#include <span>
#include <utility>
#include <vector>

namespace flitloom::detail {

using Pins = std::span<PortPins>;
using ConstPins = std::span<const PortPins>;

inline const Topology& topology_of(const RouterDesign& design) {
  return *std::visit([](const auto& chosen) { return chosen.topology.get(); }, design);
}

inline PacketLabel label_of(const Packet& packet) {
  return {packet.destination, packet.source, packet.sequence & 0xffffffU, packet.flits};
}

/// Tells apart the packets in one router, but for those on trees.
inline std::uint64_t key_of(const PacketLabel& label) {
  return std::uint64_t{label.source} << 32U | label.tag;
}

/// In each cycle, read_inputs() comes first. The model's flits carry no data, so this supplies it.
class Transactor {
 public:
  Transactor() = default;
  Transactor(const Transactor&) = delete;
  Transactor& operator=(const Transactor&) = delete;
  virtual ~Transactor() = default;

  /// The messages that are due, as the input pins that go with this cycle's outputs.
  virtual void read_inputs(const Reaction& reaction, ConstPins out, Pins in) = 0;

  /// What the model sent in this cycle, and then its output pins in the next.
  virtual void hear(Cycle now, const Sent& sent) = 0;
  virtual void model_outputs(Cycle now, ConstPins in, Pins out) = 0;

  /// The next cycle's output pins as messages. They must have been checked.
  virtual void send_outputs(Reaction& reaction, ConstPins out) = 0;
};

struct TransactorOptions {
  RouterId id;
  unsigned flit_bits;
  bool sends;  ///< Whether send_outputs() will be called.
  bool has_endpoints = false;
};

std::unique_ptr<Transactor> make_transactor(const Setup& setup, const CutThroughRouter& router,
                                            const CutThroughDesign& design,
                                            const TransactorOptions& options);
std::unique_ptr<Transactor> make_transactor(const Setup& setup, const VcPorts& ports,
                                            const VcDesign& design,
                                            const TransactorOptions& options);

/// The flits that follow a cut-through handshake on one link, without a pause.
class FlitStream {
 public:
  void add(Cycle start, const PacketLabel& label) { packets_.emplace_back(start, label); }

  /// Call it for every cycle.
  void drive(Cycle now, unsigned flit_bits, PortPins& pins) {
    if (!packets_.empty() && packets_.front().first <= now) {
      const PacketLabel& label = packets_.front().second;
      pins.valid = 1;
      pins.data = payload(label, index_, flit_bits);
      if (++index_ >= label.flits) {
        index_ = 0;
        packets_.erase(packets_.begin());
      }
    }
  }

 private:
  std::vector<std::pair<Cycle, PacketLabel>> packets_;
  unsigned index_ = 0;
};

/// The packets of one virtual channel of a link, in order.
class FlitQueue {
 public:
  void add(const PacketLabel& label) { packets_.push_back(label); }
  [[nodiscard]] bool empty() const { return packets_.empty(); }

  /// Puts its next flit on the pins. Throws RouterFault if it has none.
  void drive(unsigned vc, unsigned flit_bits, PortPins& pins);

 private:
  std::vector<PacketLabel> packets_;
  unsigned index_ = 0;
};

}  // namespace flitloom::detail
