// A rule by which a virtual-channel router picks one of several outputs. It may keep state in each
// router, and signal to the neighbours. docs/selection.md has an example.
#pragma once

#include <flitloom/hw/packet.hpp>
#include <flitloom/hw/routing/detail/selection_parts.hpp>
#include <span>
#include <stdexcept>

namespace flitloom {

/// What a Selector sees of one router. It is valid only during a call.
class SelectingRouter {
 public:
  [[nodiscard]] RouterId id() const { return own_.id; }
  [[nodiscard]] unsigned ports() const { return own_.ports; }
  [[nodiscard]] bool leads_to_router(unsigned output) const {
    return (own_.linked >> output & 1U) != 0;
  }

  /// The flits that the buffers behind an output hold when they are full.
  [[nodiscard]] unsigned slots() const { return all_.slots; }

  /// The flits that an output had sent at the start of this cycle, and had no credits for yet.
  [[nodiscard]] unsigned backlog(unsigned output) const {
    return outputs_[output].all_credits - all_.credits[output * all_.credits_step + index_];
  }

  /// A bit for each of an output's virtual channels that no packet holds.
  [[nodiscard]] std::uint64_t free_vcs(unsigned output) const { return *outputs_[output].free_vcs; }

  /// What the router behind an output has signalled for one of its ports, as it arrives here after
  /// the wire's latency. It is 0 at first, and from a node.
  [[nodiscard]] std::uint16_t heard(unsigned output, unsigned its_port) const {
    const detail::SelectingOutput& own = outputs_[output];
    return all_.rows[((own.row + slot_) & all_.ring_mask) + its_port];
  }
  /// The same for the port by which this output enters it.
  [[nodiscard]] std::uint16_t heard(unsigned output) const {
    return heard(output, outputs_[output].far_input);
  }

  /// The value stays until it is set again. Throws std::logic_error outside of Selector::signal.
  void signal(unsigned port, std::uint16_t value) const {
    if (port >= signalling_ports_) [[unlikely]] {
      throw std::logic_error(
          "a selection may signal only within its function signal, and only for its router's "
          "ports");
    }
    said_[port] = value;
  }

  /// It starts as zeros.
  [[nodiscard]] std::span<std::uint32_t> state() const {
    return {all_.states + index_ * all_.state_words, all_.state_words};
  }

  /// A bit for each output that the routing would offer a packet at the router behind this output.
  [[nodiscard]] std::uint64_t onward_outputs(const Packet& packet, unsigned output) const;

 private:
  friend class detail::SelectionBoard;
  friend class Selector;

  SelectingRouter(const detail::SelectionParts& all, std::size_t index, bool signals)
      : all_(all),
        own_(all.routers[index]),
        outputs_(all.outputs + index * all.ports),
        said_(all.rows + all.slot + index * all.row_size),
        index_(index),
        slot_(all.slot),
        signalling_ports_(signals ? own_.ports : 0) {}

  const detail::SelectionParts& all_;
  const detail::SelectingPlace& own_;
  const detail::SelectingOutput* outputs_;
  std::uint16_t* said_;
  std::size_t index_;
  std::size_t slot_;
  unsigned signalling_ports_;
};

/// One object serves all routers and threads, so all that changes belongs in
/// SelectingRouter::state.
class Selector {
 public:
  Selector() = default;
  Selector(const Selector&) = delete;
  Selector& operator=(const Selector&) = delete;
  virtual ~Selector() = default;

  /// Called for each output that has a channel to give, if several have. The packet asks for the
  /// one that costs least, and chance settles a tie.
  [[nodiscard]] virtual unsigned cost(const SelectingRouter& router, const Packet& packet,
                                      unsigned output) const = 0;

  /// Follows those calls.
  virtual void note_choice(const SelectingRouter& /*router*/, const Packet& /*packet*/,
                           unsigned /*output*/) const {}

  /// Of each router.
  [[nodiscard]] virtual unsigned state_words() const { return 0; }

  /// Whether the routers have wires for signal().
  [[nodiscard]] virtual bool signals() const { return false; }

  /// If they have, it runs at the start of every cycle. A call is left out where the last one
  /// changed nothing and saw the same, so it must depend on nothing but its argument.
  virtual void signal(const SelectingRouter& /*router*/) const {}

 protected:
  /// Calls `own.signal` for a run of routers. With a final class, that call is inlined.
  template <class Own>
  [[gnu::always_inline]] static void signal_each(const Own& own, const detail::SelectionParts all,
                                                 std::size_t first, std::size_t end) {
    for (std::size_t router = first; router < end; ++router) {
      own.signal(SelectingRouter(all, router, true));
    }
  }

 private:
  friend class detail::SelectionBoard;

  virtual void signal_run(const detail::SelectionParts& all, std::size_t first,
                          std::size_t end) const {
    signal_each(*this, all, first, end);
  }
};

}  // namespace flitloom
