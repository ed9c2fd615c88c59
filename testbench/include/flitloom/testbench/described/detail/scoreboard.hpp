// Follows every flit through a user's RTL by what it sees on the links, and checks each router.
#pragma once

#include <flitloom/hw/occupancy.hpp>
#include <flitloom/testbench/described/detail/link_coverage.hpp>
#include <flitloom/testbench/described/detail/packets.hpp>
#include <flitloom/testbench/described/detail/route_rules.hpp>

namespace flitloom::detail {

/// Its checks throw RtlFault. If only a network's own ports are known, the whole is one router.
class LinkScoreboard {
 public:
  static constexpr std::uint32_t none = ~0U;

  /// One virtual channel of a link.
  struct Lane {
    std::uint32_t packet = none;  ///< The one that has begun to cross it, or the latest of several.
    std::uint32_t leaving = none;  ///< That packet's visits to the routers at both ends.
    std::uint32_t entering = none;
    unsigned next_flit = 0;
    std::uint64_t flits = 0;
    std::uint64_t credits = 0;
    std::uint64_t departed = 0;  ///< Of its flits, those that have left the next router.
    std::uint64_t due_credits = 0;
    Cycle even = 0;  ///< The last cycle in which a credit left nothing owed.
  };

  LinkScoreboard(const DescribedSetting& setting, PacketsUnderWay& packets,
                 const WiredRouters& wires);

  /// Call it in every cycle, once the wires have settled.
  void observe(Cycle now);

  /// The checks that wait for something; call it now and then. Returns a deadlock, if there is one.
  /// `blocked` has the packets that nodes are trying to send.
  std::optional<DescribedFailure> patrol(Cycle now, const std::vector<Packet>& blocked);

  /// Whether the nodes keep their credits in this cycle, so that senders show how many they have.
  [[nodiscard]] bool is_paused(Cycle now) const {
    return setting_.pauses && counts_credits_ &&
           now / (2 * rules_.patience_cycles + 128) % 16 == 15;
  }

  /// After a reset, the routers hold no flit and have all their credits.
  void forget_traffic(Cycle now);

  /// Whether one has not moved for longer than the RTL needs to pass it on.
  [[nodiscard]] bool has_stuck_packet(Cycle now) const;

  /// Whether a router has yet to return a credit.
  [[nodiscard]] bool owes_credits() const;

  [[nodiscard]] Lane& lane(std::size_t link, unsigned vc) { return lanes_[link * rules_.vcs + vc]; }
  [[nodiscard]] const Lane& lane(std::size_t link, unsigned vc) const {
    return lanes_[link * rules_.vcs + vc];
  }

  // What happened in the last cycle.
  std::vector<NodeId> accepted;                      ///< The nodes whose flit was taken.
  std::vector<std::pair<NodeId, unsigned>> ejected;  ///< Each flit's node and channel.
  std::vector<std::uint32_t> arrived;                ///< Packets, which the caller removes.

  std::vector<OccupancyMeter> held_flits;  ///< By router.
  LinkCoverage coverage;
  std::uint64_t flit_hops = 0;
  std::uint64_t peak_flits = 0;  ///< In one input's channel.

 private:
  /// A packet's stay in one router.
  struct Visit {
    std::uint32_t packet;
    std::uint32_t input;  ///< A link, as is the next.
    std::uint32_t output;
    unsigned vc;
    unsigned entered;
    unsigned left;
    std::uint64_t allowed_outputs;
    Cycle last_move;
    Cycle unhindered_since;
    unsigned output_vc = 0;
    std::uint32_t onward = none;  ///< The visit to the next router, if packets interleave.
  };

  struct Crossing {
    std::uint32_t link;
    unsigned vc;
  };

  [[noreturn]] void fail(const char* kind, const RtlLink::End& place,
                         const std::string& text) const;
  [[nodiscard]] std::vector<std::uint32_t>& visits_at(const RtlLink::End& end, NodeId destination) {
    return stays_[whole_ ? destination : end.copy];
  }

  void look_at(std::uint32_t link, Cycle now);
  void take_credits(std::uint32_t link, Cycle now);
  void check_held_flit(std::uint32_t link, bool waits);
  /// False if the flit has not been seen to enter the router that it leaves.
  bool cross(Crossing crossing, Cycle now);
  bool leave(Crossing crossing, Cycle now);
  [[nodiscard]] static bool is_crossing(const Visit& visit, Crossing crossing) {
    return visit.output == crossing.link && visit.output_vc == crossing.vc;
  }
  /// Turns a lane on which packets interleave to that visit's packet, or to none.
  void resume(Crossing crossing, std::uint32_t visit);
  void check_route(const RtlLink& link, const Visit& visit);
  void enter(Crossing crossing, Cycle now);

  // In diagnosis.cpp.
  void resume_likeliest(Crossing crossing);
  [[noreturn]] void diagnose(Crossing crossing);
  [[noreturn]] void diagnose_head(const RtlLink& link, const Word* seen);
  [[nodiscard]] bool is_open(std::uint32_t link, Cycle now) const;
  [[nodiscard]] bool is_first_in_line(const std::vector<std::uint32_t>& stay,
                                      std::uint32_t visit) const;
  [[nodiscard]] bool is_unhindered(const std::vector<std::uint32_t>& stay, std::uint32_t visit,
                                   Cycle now) const;
  void check_credits_return(Cycle now);
  void check_credits_spent(Cycle now);
  [[nodiscard]] std::string entry_of(const Visit& visit) const;
  [[nodiscard]] DescribedFailure deadlock(Cycle now, std::uint32_t culprit,
                                          const std::vector<Packet>& blocked) const;

  const DescribedSetting& setting_;
  const DescribedNetwork& network_;
  const RtlRules& rules_;
  PacketsUnderWay& packets_;
  const WiredRouters& wires_;
  RouteRules routes_;
  bool whole_;
  bool counts_credits_;
  std::vector<Lane> lanes_;
  std::vector<Cycle> last_moves_;                    // By link, of a flit or a credit.
  std::vector<std::vector<std::uint32_t>> outputs_;  // By router, its links.
  std::vector<std::vector<Word>> offers_;            // By link, the flit that was not taken.
  std::vector<Visit> visits_;
  std::vector<std::uint32_t> spare_visits_;
  std::vector<std::vector<std::uint32_t>> stays_;  // By router, the visits in their order.
  std::vector<std::uint32_t> active_;              // Room for every link.
  std::vector<Crossing> deferred_;
  Cycle credits_checked_ = 0;
  Cycle blocked_since_ = never;
};

}  // namespace flitloom::detail
