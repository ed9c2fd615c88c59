// What runs, reports and analyses need to know of a network's routers, whichever their kind.
#pragma once

#include <flitloom/hw/cut_through/network.hpp>
#include <flitloom/hw/flit/network.hpp>
#include <flitloom/hw/port/detail/routers.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <memory>

namespace flitloom::detail {

/// What a packet takes in an empty network, roughly.
struct Trip {
  Cycle cycles;
  double reactions;
  std::size_t routers = 0;
};

struct RouterTraits {
  std::string description;  ///< For the summary of a run.
  /// If so, every input has a buffer for each virtual channel. If not, there are no virtual
  /// channels, and every output to another router has one queue.
  bool buffers_inputs;
  unsigned vcs;
  double buffer_flits;    ///< Of one buffer or queue.
  double bytes_per_port;  ///< An upper estimate of the memory of the modules.
  bool keeps_bubbles = false;
  std::array<VcRange, packet_kinds> vcs_by_kind{};  ///< An empty range stands for all channels.
  std::vector<std::array<VcRange, packet_kinds>> vcs_by_class{};  ///< As in VcDesign.
  const char* assumed_by_check = nullptr;  ///< What a proof against deadlock rests on.
  bool may_await_tails = true;             ///< Before a head goes on, as under store-and-forward.
  std::optional<FlitStorage> storage{};    ///< If the routers state it, in place of their buffers.

  [[nodiscard]] VcRange vcs_for(PacketKind kind) const {
    const VcRange own = vcs_by_kind[static_cast<unsigned>(kind)];
    return own.count > 0 ? own : VcRange::of(0, vcs);
  }
  [[nodiscard]] VcRange vcs_for(PacketKind kind, unsigned traffic_class) const {
    return vcs_by_class.empty() ? vcs_for(kind)
                                : vcs_by_class[traffic_class][static_cast<unsigned>(kind)];
  }
};

/// It refers to a NetworkConfig, which must outlive it.
class RouterModel {
 public:
  RouterModel() = default;
  RouterModel(const RouterModel&) = delete;
  RouterModel& operator=(const RouterModel&) = delete;
  virtual ~RouterModel() = default;

  [[nodiscard]] virtual RouterTraits traits() const = 0;

  /// Throws InputError if the routers do not fit the routing or the topology.
  virtual void check(const Settings& settings) const = 0;

  /// `path` is the outputs that the packet takes.
  [[nodiscard]] virtual Trip trip(const Packet& packet,
                                  const std::vector<RouterPort>& path) const = 0;

  /// Longer than routers that still work can take to move their next flit, unless a link or a node
  /// is slow. It may look at every link.
  [[nodiscard]] virtual Cycle quiet_cycles() const = 0;

  /// Builds them under the module that is being constructed, as tiles if the configuration says so.
  [[nodiscard]] virtual std::unique_ptr<Routers> make_routers(const PortPlan& plan) const = 0;
};

std::unique_ptr<const RouterModel> router_model(const NetworkConfig& config);

/// What the configuration's own traffic asks of the ports.
PortPlan port_plan(const NetworkConfig& config);

/// As they are built, one for each subnetwork. Empty unless the routers are virtual-channel ones.
std::vector<VcDesign> subnetwork_designs(const NetworkConfig& config);

}  // namespace flitloom::detail
