// The log of deliveries as CSV.
#include <fmt/core.h>

#include <array>
#include <flitloom/formats/detail/traces.hpp>
#include <iterator>

namespace flitloom::detail {

std::string delivery_list_head() {
  return "# flitloom deliveries format 1\n"
         "source,destination,flits,kind,hops,generated,queued,delivered,id\n";
}

void append_row(std::string& text, const Delivery& delivery, std::optional<std::uint32_t> id) {
  constexpr std::array<const char*, packet_kinds> kinds = {"data", "read", "write", "read-reply",
                                                           "write-reply"};
  const Packet& packet = delivery.packet;
  fmt::format_to(std::back_inserter(text), "{},{},{},{},{},{},{},{},{}\n", packet.source,
                 packet.destination, packet.flits, kinds.at(static_cast<unsigned>(packet.kind())),
                 packet.hops, packet.generated, packet.queued_cycles, delivery.cycle,
                 id ? std::to_string(*id) : "");
}

}  // namespace flitloom::detail
