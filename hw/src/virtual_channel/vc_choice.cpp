#include <fmt/core.h>

#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <stdexcept>

namespace flitloom::detail {

void refuse_packet(const Packet& packet) {
  throw std::logic_error(
      fmt::format("the network was not designed for a packet of {} flits", packet.flits));
}

void refuse_headless_flit() { throw std::logic_error("a flit came without a header"); }

void refuse_choices(const Choices& choices, std::uint64_t connected, unsigned vcs) {
  throw std::logic_error(fmt::format(
      "routing offered outputs {:#b} with {} channels from {}, and {} to escape by output {}, but "
      "the router has outputs {:#b} with {} channels",
      choices.ports, choices.vcs.count, choices.vcs.first, choices.escape_vcs.count,
      choices.escape_port, connected, vcs));
}

}  // namespace flitloom::detail
