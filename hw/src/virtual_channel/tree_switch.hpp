// The part of a virtual-channel router that copies multicasts, combines reductions and reserves
// trees. docs/multicast.md has the rules, and why they are free of deadlock.
#pragma once

#include <flitloom/hw/routing/detail/trees.hpp>
#include <flitloom/hw/virtual_channel/detail/answers.hpp>
#include <optional>
#include <vector>

#include "virtual_channel/router_state.hpp"
#include "virtual_channel/slow_links.hpp"

namespace flitloom::detail {

/// It reads the inputs' buffers by ports of its own, and takes turns with the router's switch at
/// each output. A packet on a tree takes as long for a hop as any other.
///
/// In each cycle the router calls hear_answers(); and if it holds flits, admit() for each new
/// packet on a tree, before_allocation(), yields() for each bid for the switch, and
/// after_allocation().
class TreeSwitch {
 public:
  /// What it works on in one reaction.
  struct Context {
    VcRouterState& router;
    const SlowLinks& links;
    Reaction& reaction;
  };

  TreeSwitch(Setup& setup, const VcRouterState& router, const AnswerPorts* answers);

  void hear_answers(Reaction& reaction);

  /// The channels among 64 inputs whose first packet it has taken over.
  [[nodiscard]] std::uint64_t inputs(unsigned word) const { return inputs_[word]; }

  void admit(const VcRouterState& router, unsigned input, Cycle now);
  void before_allocation(const Context& context);

  /// Whether the switch may have an output in this cycle. If not, it gets the next turn.
  bool yields(unsigned output, Cycle now) {
    Output& own = outputs_[output];
    own.owed = own.owed || own.used_until > now;
    return own.used_until <= now;
  }

  void note_switch_flit(unsigned output) { outputs_[output].owed = false; }
  void note_switch_vc(unsigned output) { outputs_[output].had_last_vc = false; }

  void after_allocation(const Context& context);

 private:
  static constexpr unsigned no_input = VcRouterState::none;

  struct Output {
    Cycle used_until;
    bool owed;  ///< The switch was turned away, and has sent nothing since.
    bool had_last_vc;
  };

  struct Branch {
    Trees::Branch way;
    std::uint8_t vc = 0;
    bool holds_vc = false;
    bool announced = false;
    bool released = false;
    std::uint16_t sent_flits = 0;
    Cycle first_flit_cycle = 0;
  };

  /// One packet on its way out by all branches of a vertex.
  struct Fork {
    Header header;
    unsigned input;  ///< Or `no_input` for the sum of a reduction.
    Cycle due;       ///< From then on it may take channels.
    std::vector<Branch> branches{};
    std::uint16_t freed_flits = 0;
    bool decided = false;  ///< Of a probe.
    // Of a sum.
    std::vector<std::uint16_t> added_flits{};  ///< By contribution that has begun.
    std::uint32_t missing_contributions = 0;
  };

  /// A contribution that flows from an input into its sum, which never holds it back.
  struct Inflow {
    unsigned input;
    Packet packet;
    std::size_t place;  ///< In Fork::added_flits.
  };

  struct Reservation {
    Packet probe;
    unsigned input_port;
    std::vector<Branch> branches;
    std::size_t awaited;  ///< The answers that are missing, or 0 once it has given its own.
  };

  [[nodiscard]] std::vector<Branch> branches_of(const Packet& packet) const;
  std::vector<Fork>::iterator sum_of(const Packet& packet);
  std::vector<Reservation>::iterator reservation_of(NodeId source, std::uint32_t probe);
  void answer(Reaction& reaction, unsigned port, const Packet& probe, bool granted) const;

  void add_flits(const Context& context);
  void decide(const Context& context, Fork& probe);
  void take_vcs(const Context& context, bool before_switch);
  void send_flits(const Context& context, Fork& fork);
  void free_flit(const Context& context, unsigned input, bool tail);
  /// True once the packet has left.
  bool free_flits(const Context& context, Fork& fork);
  [[nodiscard]] static unsigned flits_at_hand(const VcRouterState& router, const Fork& fork);

  const Trees* trees_;
  Cycle wait_cycles_;  // From a head's arrival until it may be sent.
  std::optional<Inlet<Answer>> heard_;
  std::optional<Outlet<Answer>> given_;
  std::span<std::uint64_t> inputs_;
  std::span<Output> outputs_;
  std::vector<Fork> forks_;  // The oldest goes first.
  std::vector<Inflow> inflows_;
  std::vector<Reservation> reservations_;
};

}  // namespace flitloom::detail
