// A user's RTL as one component, to which the usual nodes hand whole packets.
#pragma once

#include <flitloom/hw/activity.hpp>
#include <flitloom/hw/port/detail/census.hpp>
#include <flitloom/hw/virtual_channel/network.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <flitloom/testbench/described/detail/bench.hpp>

namespace flitloom::detail {

/// The port of a NetworkInterface. Its links take no time, so it adds nothing to the RTL's own.
class DescribedPort {
 public:
  using Design = DescribedSetting;
  static constexpr bool has_queue = false;

  /// A packet that has arrived, or else word that the node may send the next.
  struct Note {
    Packet packet;
    Cycle zero_load_cycles;
    bool has_packet;
  };

  struct Ports {
    Input<Note> in{"in"};
    Output<Packet> out{"out"};
  };

  DescribedPort(Setup& setup, const Ports& ports, const Design& /*design*/, NodeId /*node*/)
      : in_(setup.inlet(ports.in)), out_(setup.outlet(ports.out)) {}

  template <class Deliver>
  void receive(Reaction& reaction, Deliver&& deliver) {
    for (const Note& note : reaction.received(in_)) {
      if (note.has_packet) {
        deliver(note.packet, note.zero_load_cycles);
      } else {
        sending_ = false;
      }
    }
  }

  [[nodiscard]] bool can_inject(Cycle /*now*/) const { return !sending_; }
  void inject(Reaction& reaction, const Packet& packet) {
    reaction.send(out_, packet);
    sending_ = true;
  }
  void transmit(Reaction& /*reaction*/) {}
  [[nodiscard]] static Cycle next_wake(Cycle /*now*/) { return never; }

 private:
  Inlet<Note> in_;
  Outlet<Packet> out_;
  bool sending_ = false;
};

/// It offers what the library's other networks do.
class DescribedRtl final : public sc_core::sc_module {
 public:
  using Interface = DescribedPort;

  DescribedRtl(const sc_core::sc_module_name& name, const DescribedSetting& setting,
               const Ranks& ranks);

  [[nodiscard]] static bool holds(NodeId /*node*/) { return true; }

  template <class Node>
  void attach(NodeId node, Node& component) {
    component.network.out(packets_[node]);
    component.network.in(notes_[node]);
  }

  [[nodiscard]] const Topology& topology() const { return *setting_->topology; }
  [[nodiscard]] const std::shared_ptr<const DescribedSetting>& design() const { return setting_; }

  [[nodiscard]] const std::shared_ptr<DescribedBench>& bench(const Simulation& simulation) const;
  [[nodiscard]] VcCensus census(const Simulation& simulation) const;
  [[nodiscard]] Activity activity(const Simulation& simulation) const;

 private:
  struct State;
  class Core;

  std::shared_ptr<const DescribedSetting> setting_;
  std::deque<Link<Packet>> packets_;
  std::deque<Link<DescribedPort::Note>> notes_;
  const Core* core_;
};

// For Modules. RTL does not show its queues, but its monitors find a deadlock and count its
// packets.
inline std::vector<std::string> blocked_queues(const DescribedRtl& /*network*/,
                                               const Simulation& /*simulation*/) {
  return {};
}
inline void count_interface(const DescribedPort& /*port*/, Census& /*census*/) {}

}  // namespace flitloom::detail
