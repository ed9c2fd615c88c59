// The scoreboard of one router for multicasts, reductions and reserved trees, from its pins alone.
#pragma once

#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/rtl/detail/labels.hpp>
#include <list>
#include <vector>

namespace flitloom::detail {

/// Channels are numbered port by port. Members throw RouterFault.
class TreeScoreboard {
 public:
  /// `in_order`: flits and credits do not queue behind the switch.
  TreeScoreboard(const VcDesign& design, RouterId id, bool in_order);

  /// Call it for every flit that comes. False if that is on no tree. Waits count from `clock`.
  bool see_arrival(unsigned input, const PortPins& pins, Cycle clock);
  /// Call it for every flit that leaves. Returns the data that it must have, if it is on a tree.
  std::optional<std::uint64_t> see_departure(unsigned output, const PortPins& pins,
                                             unsigned flit_bits);
  void see_credit(unsigned input) { ++inputs_[input].freed_flits; }

  /// The flits that have come by an input, and whether the first so many have left its buffer.
  [[nodiscard]] std::uint64_t arrived_flits(unsigned input) const { return inputs_[input].flits; }
  [[nodiscard]] bool has_freed(unsigned input, std::uint64_t flits) const {
    return inputs_[input].freed_flits >= flits;
  }

  /// Whether a packet on a tree has begun to leave by an output, and has a flit to send there.
  [[nodiscard]] bool holds(unsigned output) const { return outputs_[output].fork != nullptr; }
  [[nodiscard]] bool has_flit_for(unsigned output) const;

  struct Waiter {
    unsigned port;
    PacketLabel label;
    Cycle since;
  };

  /// The packet that has been here longest. A sum counts once all its contributions have begun.
  [[nodiscard]] std::optional<Waiter> oldest() const;

  /// Checks and forgets the cancelled probes that have had time to leave. Call it now and then.
  void retire_probes(Cycle now);

 private:
  static constexpr unsigned no_vc = ~0U;

  /// What has come by one input.
  struct Part {
    NodeId source;
    unsigned input;
    std::uint64_t earlier_flits;  ///< Of that input.
    unsigned arrived = 0;
  };

  struct Branch {
    Trees::Branch way;
    unsigned probed_vc = no_vc;
    bool begun = false;  ///< Of a reservation: it has been cancelled.
    unsigned sent = 0;
  };

  /// A packet or a sum that must leave by all branches of a vertex.
  struct Fork {
    PacketLabel label;
    TreeRole role;
    std::vector<Branch> branches;
    std::size_t missing_parts;
    std::vector<Part> parts{};
    Cycle since = 0;

    [[nodiscard]] unsigned flits_at_hand() const;
  };

  /// A probe whose data has not come. Whether it was granted does not show at the pins.
  struct Reservation {
    PacketLabel probe;
    unsigned input;
    std::vector<Branch> branches;
    std::uint64_t cancel_flits = 0;  ///< Those of its input up to its cancel, once that has come.
    Cycle freed = never;             ///< By then the cancel had left its buffer.
  };

  struct Input {
    std::uint64_t flits = 0;
    std::uint64_t freed_flits = 0;
    Fork* fork = nullptr;  ///< Of the packet that is arriving.
    std::size_t part = 0;
  };

  struct Output {
    Fork* fork = nullptr;
    Branch* branch = nullptr;
    PacketLabel label{};
    bool reserved = false;
  };

  [[noreturn]] void fault(unsigned channel, const PacketLabel& label, const char* text) const;
  [[nodiscard]] bool leads_to_router(const Branch& branch) const;
  [[nodiscard]] std::vector<Branch> branches_of(unsigned input, const PacketLabel& label,
                                                Trees::Id vertex) const;
  std::list<Reservation>::iterator reservation_of(unsigned channel, const PacketLabel& label);
  Fork& fork_for(unsigned input, const PacketLabel& label, TreeAddress address);
  Branch* find_branch(std::vector<Branch>& branches, unsigned output, Trees::Id next) const;
  void see_signal(unsigned output, const PacketLabel& label, TreeAddress address);
  void see_head(unsigned output, const PacketLabel& label, TreeAddress address);

  const VcDesign& design_;
  RouterId id_;
  bool in_order_;
  std::vector<Input> inputs_;
  std::vector<Output> outputs_;
  std::list<Fork> forks_;
  std::list<Reservation> reservations_;
};

}  // namespace flitloom::detail
