// The log of deliveries as CSV.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <flitloom/formats/detail/traces.hpp>
#include <iterator>
#include <tuple>

namespace flitloom::detail {

std::string to_delivery_list(DeliveryLog log) {
  constexpr std::array<const char*, packet_kinds> kinds = {"data", "read", "write", "read-reply",
                                                           "write-reply"};
  const auto key = [](const auto& one) { return std::pair(one.source, one.sequence); };
  std::ranges::sort(log.names, {}, key);
  std::ranges::sort(log.deliveries, {}, [&](const Delivery& delivery) {
    return std::pair(delivery.cycle, key(delivery.packet));
  });
  std::string text =
      "# flitloom deliveries format 1\n"
      "source,destination,flits,kind,hops,generated,queued,delivered,id\n";
  for (const Delivery& delivery : log.deliveries) {
    const Packet& packet = delivery.packet;
    const auto name = std::ranges::lower_bound(log.names, key(packet), {}, key);
    fmt::format_to(
        std::back_inserter(text), "{},{},{},{},{},{},{},{},{}\n", packet.source, packet.destination,
        packet.flits, kinds.at(static_cast<unsigned>(packet.kind())), packet.hops, packet.generated,
        packet.queued_cycles, delivery.cycle,
        name != log.names.end() && key(*name) == key(packet) ? std::to_string(name->id) : "");
  }
  return text;
}

}  // namespace flitloom::detail
