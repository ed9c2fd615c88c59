// The configuration of a network whose packets come from another program.
#pragma once

#include <flitloom/hw/network_interface/message_queues.hpp>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <string>

namespace flitloom::detail {

struct HostedConfig {
  NetworkConfig network;   ///< Of its workload, only the classes' names and priorities count.
  MessageFormat format;    ///< A message is one packet, so `packet_flits` is the longest.
  std::string limited_by;  ///< What sets that length, for messages.
  std::uint64_t receive_flits;
  std::string engine_text;             ///< Whether it runs on tiles.
  std::vector<unsigned> flit_bytes{};  ///< By subnetwork. The format has the first's.
  PortPlan port{};
  std::vector<std::optional<std::uint8_t>> class_subnetworks{};  ///< Where a class has its own.
};

/// Throws InputError.
HostedConfig read_hosted_network(Settings& settings, const Catalogue& catalogue);

}  // namespace flitloom::detail
