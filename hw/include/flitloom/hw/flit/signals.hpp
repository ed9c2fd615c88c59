// What travels on a channel between routers of your own kind, and between those and the nodes.
#pragma once

#include <cstdint>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/socket.hpp>

namespace flitloom {

struct Flit {
  Packet packet{};          ///< Every flit carries its packet's header.
  std::uint16_t index = 0;  ///< Its place in the packet.
  std::uint8_t vc = 0;      ///< The virtual channel on which it arrived.
  // The network keeps these two up.
  std::uint32_t packet_number = 0;  ///< Among those that its source has sent.
  std::uint64_t link_cycles = 0;    ///< The latencies of the links so far.

  [[nodiscard]] bool is_head() const { return index == 0; }
  [[nodiscard]] bool is_tail() const { return index + 1 == packet.flits; }
};

/// Says that one slot of a virtual channel's buffer is free again.
struct Credit {
  std::uint8_t vc = 0;
};

struct FlitChannel : sc_core::sc_interface {
  explicit FlitChannel(Tick latency_cycles) : flit(latency_cycles), credit(latency_cycles) {}

  Link<Flit> flit;
  Link<Credit> credit;
};

/// The ports of a router, with a lane for each of its own ports, or of a node, with one lane.
struct FlitPorts {
  using Channels = Socket<FlitChannel>;

  Channels in{"in"};
  Channels::In<Flit> flit_in{in, &FlitChannel::flit};
  Channels::Out<Credit> credit_out{in, &FlitChannel::credit};

  Channels out{"out"};
  Channels::Out<Flit> flit_out{out, &FlitChannel::flit};
  Channels::In<Credit> credit_in{out, &FlitChannel::credit};
};

}  // namespace flitloom
