// A network of routers as a TLM-2.0 interconnect. docs/tlm.md describes it.
#pragma once

#include <flitloom/hw/cut_through/design.hpp>
#include <flitloom/hw/flit/design.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <tlm>
#include <variant>
#include <vector>

namespace flitloom {

struct TlmOptions {
  /// The engine, its threads, and the length of a cycle.
  SimulationOptions simulation{};
  unsigned flit_bytes = 8;
  unsigned packet_flits = 9;     ///< A header and data; a longer transfer takes several packets.
  unsigned max_outstanding = 8;  ///< Of one initiator, which then gets no END_REQ.
  bool loosely_timed = false;    ///< Every transfer takes its time in an empty network.
  bool allow_dmi = false;
  unsigned dmi_access_bytes = 1;  ///< DMI latencies are for each byte of an access of this size.

  /// The timing is the same either way. Tiles are chosen where there are enough initiators.
  enum class Routers : std::uint8_t { automatic, tiles, modules };
  Routers routers = Routers::automatic;
};

/// Any network, with its options. read_tlm_config() of flitloom::platforms makes one from a file.
struct TlmConfig {
  struct Subnetwork {
    std::shared_ptr<const Topology> topology;
    std::shared_ptr<const Routing> routing;
    unsigned flit_bytes;
    std::shared_ptr<const Selector> selector{};  ///< If it is not the design's.
  };

  TlmOptions options{};
  std::variant<CutThroughDesign, VcDesign, FlitDesign> design{};
  /// If there are any, they replace the design's topology and routing, and `options.flit_bytes`.
  std::vector<Subnetwork> subnetworks{};
  /// Those of read requests, write requests, read responses and write responses.
  std::array<unsigned, 4> message_subnetworks{};
  std::vector<std::string> notices{};  ///< From reading a file, such as the keys without effect.
};

/// The interface through which a target is called, whichever the initiator used.
enum class TlmStyle : std::uint8_t { blocking, non_blocking };

struct AddressRange {
  std::uint64_t base;
  std::uint64_t bytes;
};

namespace detail {

class TlmCore;
using TlmForward = tlm::tlm_fw_transport_if<>;
using TlmBackward = tlm::tlm_bw_transport_if<>;

template <class Socket>
struct TlmSocketHolder : sc_core::sc_module {
  Socket socket{"socket"};
  explicit TlmSocketHolder(const sc_core::sc_module_name& name) : sc_module(name) {}
};

}  // namespace detail

/// Make it, and connect sockets to it, during elaboration. It then runs under sc_start.
class TlmInterconnect final : public sc_core::sc_module {
 public:
  using Design = std::variant<CutThroughDesign, VcDesign>;

  /// Throws ModelError, as do the calls to connect.
  TlmInterconnect(const sc_core::sc_module_name& name, const Design& design,
                  const TlmOptions& options = {});
  TlmInterconnect(const sc_core::sc_module_name& name, const TlmConfig& config);
  ~TlmInterconnect() override;

  /// A node may have any number of initiators and targets.
  template <unsigned Width, int N, sc_core::sc_port_policy Policy>
  void connect(NodeId node,
               tlm::tlm_base_initiator_socket<Width, detail::TlmForward, detail::TlmBackward, N,
                                              Policy>& initiator) {
    auto& own = hold<tlm::tlm_target_socket<Width>>();
    own.bind(add_initiator(node, [&own] { return own.operator->(); }));
    initiator.bind(own);
  }

  /// The target sees `first_address` for the range's base. Connect it again for each further range.
  template <unsigned Width, int N, sc_core::sc_port_policy Policy>
  void connect(NodeId node,
               tlm::tlm_base_target_socket<Width, detail::TlmForward, detail::TlmBackward, N,
                                           Policy>& target,
               AddressRange range, TlmStyle style = TlmStyle::blocking,
               std::uint64_t first_address = 0) {
    check_target(node, target.name(), range, first_address);
    if (N == 1 && add_range(node, target, range, style, first_address)) {
      return;
    }
    auto& own = hold<tlm::tlm_initiator_socket<Width>>();
    own.bind(
        add_target(node, target, range, style, first_address, [&own] { return own.operator->(); }));
    own.bind(target);
  }

  /// Flits times the links between routers that they crossed.
  [[nodiscard]] std::uint64_t flit_hops() const;
  /// The cycles in which the network had work, and so cost the platform time.
  [[nodiscard]] std::uint64_t busy_cycles() const;

 private:
  template <class Socket>
  Socket& hold() {
    const std::string child = std::string(basename()) + "_port";
    const auto holder = std::make_shared<detail::TlmSocketHolder<Socket>>(
        sc_core::sc_gen_unique_name(child.c_str()));
    holders_.push_back(holder);
    return holder->socket;
  }

  detail::TlmForward& add_initiator(NodeId node, std::function<detail::TlmBackward*()> initiator);
  void check_target(NodeId node, const std::string& name, AddressRange range,
                    std::uint64_t first_address) const;
  /// False if that socket has not been connected yet.
  bool add_range(NodeId node, const sc_core::sc_object& socket, AddressRange range, TlmStyle style,
                 std::uint64_t first_address);
  detail::TlmBackward& add_target(NodeId node, const sc_core::sc_object& socket, AddressRange range,
                                  TlmStyle style, std::uint64_t first_address,
                                  std::function<detail::TlmForward*()> target);

  std::unique_ptr<detail::TlmCore> core_;
  std::vector<std::shared_ptr<sc_core::sc_module>> holders_;
};

}  // namespace flitloom
