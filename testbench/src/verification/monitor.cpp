#include "verification/monitor.hpp"

#include <fmt/core.h>

#include <flitloom/rtl/detail/labels.hpp>

namespace flitloom::detail {

std::string describe(const PacketLabel& label) {
  if (const auto address = tree_address(label)) {
    constexpr std::array roles = {"multicast", "sum", "probe", "reserved multicast", "cancel"};
    return fmt::format("{} {} from node {}, of {} flits",
                       roles.at(static_cast<std::size_t>(address->role)), label.tag, label.source,
                       label.flits);
  }
  return fmt::format("packet {} from node {} to {}, of {} flits", label.tag, label.source,
                     label.destination, label.flits);
}

Monitor::Monitor(const Topology& topology, RouterId id, const VerificationPlan& plan, Cover cover)
    : topology_(topology), id_(id), plan_(plan), cover_(std::move(cover)) {
  for (unsigned port = 0; port < topology.ports(id); ++port) {
    channels_.push_back(topology.channel({id, port}));
  }
}

void Monitor::observe(Cycle now, ConstPins in, ConstPins out) {
  constexpr Cycle cycles_between_searches = 64;
  bool moves = false;
  bool all_busy = true;
  for (unsigned port = 0; port < in.size(); ++port) {
    see_input(now, port, in[port]);
    moves = moves || out[port].head || (out[port].valid | out[port].back) != 0;
    all_busy = all_busy && (out[port].valid != 0 || channels_[port].to == Channel::To::nothing);
  }
  see_outputs(now, out);
  cover(Point::all_outputs_busy, all_busy);
  still_cycles_ = moves || !busy() || !could_move() ? 0 : still_cycles_ + 1;
  if (still_cycles_ > patience_cycles_) {
    throw RouterFault(fmt::format(
        "it hangs: it holds packets and waits for no neighbour, but has done nothing for {} cycles",
        patience_cycles_));
  }
  if (now % cycles_between_searches == 0) {
    check_waits(now);
  }
  end_cycle(now, in, out);
}

void Monitor::fault(unsigned port, const std::string& text) const {
  throw RouterFault(fmt::format("port {}: {}", topology_.port_name({id_, port}), text));
}

void Monitor::check_wait(unsigned port, const PacketLabel& label, Cycle cycles) const {
  if (cycles > plan_.starvation_cycles) {
    fault(port, fmt::format("starvation: {} has waited {} cycles", describe(label), cycles));
  }
}

void Monitor::see_departure(unsigned input, unsigned output, const PacketLabel& label) const {
  const Channel& channel = channels_[output];
  if (channel.to == Channel::To::nothing) {
    fault(output, describe(label) + " left by a port that leads nowhere");
  }
  if (channel.to == Channel::To::node && channel.id != label.destination) {
    fault(output, fmt::format("{} was delivered to node {}", describe(label), channel.id));
  }
  cover(Point::one_flit, label.flits == 1);
  cover(Point::longest_packet, label.flits == plan_.longest_packet_flits);
  cover(static_cast<Point>(static_cast<unsigned>(Point::turns) + rtl_ports * input + output),
        channels_.size() == rtl_ports);
}

void Monitor::check_data(unsigned port, const PortPins& pins, std::uint64_t expected) const {
  if (pins.data != expected) {
    fault(port, fmt::format("a flit carries {:#x} in place of {:#x}", pins.data, expected));
  }
}

void Monitor::cover(Point point, bool hit) const {
  if (hit) {
    cover_(point);
  }
}

}  // namespace flitloom::detail
