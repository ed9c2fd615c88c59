// Traffic from a list of packets, some of which wait for others.
#pragma once

#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/exchange.hpp>
#include <flitloom/testbench/delivery_log.hpp>
#include <functional>
#include <memory>
#include <vector>

namespace flitloom {

struct ListedPacket {
  Cycle cycle = 0;  ///< The earliest.
  NodeId source = 0;
  NodeId destination = 0;
  std::uint16_t flits = 1;
  PacketKind kind = PacketKind::data;
};

struct TraceRecord {
  ListedPacket packet{};
  std::uint32_t id = 0;
  std::vector<std::uint32_t> dependants{};  ///< Later records that wait for its delivery.
};

/// Fills in the next record, in order of cycles. False at the end.
using TraceReader = std::function<bool(TraceRecord&)>;

namespace detail {

/// Data packets that are all due in cycle 0, and are worked out only when they are needed.
struct Burst {
  NodeId nodes;
  std::uint64_t packets;  ///< Of each node, as are the flits.
  std::uint64_t flits;
  std::function<ListedPacket(NodeId source, std::uint64_t index)> packet;
};

/// Packets that come at no less than a known mean rate for the whole run.
struct SteadyFlow {
  NodeId source;
  NodeId destination;
  double flit_rate;
};

}  // namespace detail

struct Trace {
  std::function<TraceReader()> open;
  std::uint16_t shortest_flits = 1;
  std::uint16_t longest_flits = 1;
  bool has_dependencies = false;  ///< If so, it must hold data packets only.
  bool runs_to_its_end = true;    ///< If not, the run has its usual phases.
  bool rejects = false;           ///< A full injection queue rejects, as under synthetic traffic.
  bool has_ids = false;           ///< They mean something to users. Needs data packets only.
  /// Guesses at the load of the whole network, in a cycle. They change no result.
  double packet_rate = 0;
  double flit_rate = 0;
  /// The variance of the number of a source's packets over its mean, by which backlogs are judged.
  double dispersion = 1;
  /// No public interface. The same packets as `open` gives, for sources that need no list.
  std::shared_ptr<const detail::Burst> burst{};
  /// No public interface. If the packets come from a table, its steady flows.
  std::shared_ptr<const std::vector<detail::SteadyFlow>> flows{};
};

/// The packets that nodes generated, without replies, in no order.
struct PacketLog {
  std::vector<ListedPacket> packets;

  void add(const ListedPacket& packet) { packets.push_back(packet); }
  void merge(const PacketLog& other) {
    packets.insert(packets.end(), other.packets.begin(), other.packets.end());
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit(packets);
  }
};

/// From a node it reports a delivery: `cycle` is that packet's sequence number, and `destination`
/// is the node.
using TraceExchange = Exchange<ListedPacket>;

namespace detail {

/// Fills in what a Trace says about its records as a whole.
class TraceSurvey {
 public:
  void add(const TraceRecord& record);
  void describe(Trace& trace) const;

  [[nodiscard]] std::uint64_t packets() const { return packets_; }

 private:
  std::uint64_t packets_ = 0;
  std::uint64_t flits_ = 0;
  std::uint16_t shortest_flits_ = 65535;
  std::uint16_t longest_flits_ = 1;
  bool has_dependencies_ = false;
  std::vector<Cycle> busy_until_;  // By source, if nothing held it up.
};

struct DispatcherState {
  static constexpr bool irreversible = true;
  static constexpr bool long_reaction = true;
  struct Work;

  std::shared_ptr<Work> work;

  Tick react(Reaction& reaction) const;
};

}  // namespace detail

/// Reads a trace as time passes, and hands each packet to its source. Word of a delivery takes a
/// cycle to come, and a packet one to go. It must follow the nodes in the module hierarchy.
class TraceDispatcher final : public Component<detail::DispatcherState> {
 public:
  struct Progress {
    std::uint64_t packets = 0;  ///< All of them, once they have been handed over.
    std::uint64_t ended = 0;

    void add(std::uint64_t count) { merge({count, 1}); }
    void merge(const Progress& other) {
      packets += other.packets;
      ended += other.ended;
    }
  };

  Terminal<ListedPacket> nodes{"nodes"};
  Tally<Progress> progress;

  TraceDispatcher(const sc_core::sc_module_name& name, Trace trace,
                  std::shared_ptr<const Tally<detail::DeliveryLog>> deliveries = {})
      : Component(name), trace_(std::move(trace)), deliveries_(std::move(deliveries)) {}

  /// For components that each hold many nodes: the address of each node's. Without it, the
  /// exchange's members are the nodes themselves.
  void set_addresses(std::vector<Address> by_node) { addresses_ = std::move(by_node); }

  /// Those of cycle 0, which no message could bring in time. Empty if there are dependencies,
  /// or a burst.
  static std::vector<ListedPacket> first_packets(const Trace& trace);

 private:
  detail::DispatcherState initial_state(Setup& setup) const override;

  Trace trace_;
  std::vector<Address> addresses_;
  std::shared_ptr<const Tally<detail::DeliveryLog>> deliveries_;
};

}  // namespace flitloom
