// A routing algorithm. One object serves all routers and threads, so it keeps no changing state;
// what it must remember of a packet goes into Packet::phase and Packet::via.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <flitloom/hw/packet.hpp>
#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/kernel/random.hpp>

namespace flitloom {

/// A run of virtual channels.
struct VcRange {
  std::uint8_t first = 0;
  std::uint8_t count = 0;

  static constexpr VcRange of(unsigned first, unsigned count) {
    return {static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(count)};
  }

  /// One of `parts` runs that divide this one as evenly as they can.
  [[nodiscard]] constexpr VcRange part(unsigned index, unsigned parts) const {
    const unsigned begin = count * index / parts;
    return of(first + begin, count * (index + 1) / parts - begin);
  }

  [[nodiscard]] constexpr std::uint64_t mask() const { return detail::low_bits(count) << first; }
};

/// How full a router's outputs are.
class OutputLoads {
 public:
  /// The flits (in a cut-through router, packets) that an output's buffers hold.
  [[nodiscard]] virtual unsigned backlog(unsigned port) const = 0;

 protected:
  ~OutputLoads() = default;
};

/// A packet's arrival at a router. At its first router, Packet::hops is 0.
struct Hop {
  RouterId router;
  unsigned input;
  unsigned input_vc;
  VcRange vcs;  ///< Those that packets of its kind may use.
  RandomStream& random;
  const OutputLoads& loads;
  /// It is `never` for a way that is planned before the run, as that of a multicast is.
  Cycle now = 0;
};

/// Where a packet may go next.
struct Choices {
  std::uint64_t ports = 0;  ///< A bit for each output; of several, the router selects one.
  VcRange vcs{};
  /// Taken only when none of the above is free. The others then count as free only when they are
  /// empty, so that a packet can always reach the escape.
  VcRange escape_vcs{};
  std::uint8_t escape_port = 0;
  bool take_occupied = false;  ///< Waives that rule.
  std::uint8_t port_word =
      0;  ///< In a router of more than 64 ports, `ports` starts at 64 times this.
  /// A packet that enters a ring under bubble flow control must leave a bubble. One that waits for
  /// an empty escape blocks no other channel while the escape is crowded.
  enum class Room : std::uint8_t { usual, bubble, empty_escape } room = Room::usual;

  [[nodiscard]] bool enters_ring() const { return room == Room::bubble; }

  template <class Visit>
  void for_each_port(Visit visit) const {
    detail::for_each_bit(ports,
                         [&](unsigned place) { visit(port_word * detail::word_bits + place); });
  }

  // As two words it stays in registers. Built member by member it is read back from the stack,
  // which stalls the processor for longer than the rest of a hop takes.
  [[gnu::always_inline]] static constexpr Choices only(unsigned port, VcRange vcs) {
    return std::bit_cast<Choices>(std::array{detail::bit(port % detail::word_bits),
                                             std::uint64_t{vcs.first} |
                                                 std::uint64_t{vcs.count} << 8U |
                                                 std::uint64_t{port / detail::word_bits} << 48U});
  }
};

/// How a router picks one of several outputs, unless it has a Selector. Under `flow` the routing
/// has picked already, and a node keeps each flow to one virtual channel.
enum class Selection : std::uint8_t { credits, random, first, flow };

class Routing {
 public:
  Routing() = default;
  Routing(const Routing&) = delete;
  Routing& operator=(const Routing&) = delete;
  virtual ~Routing() = default;

  /// Called once for each packet and router.
  [[nodiscard]] virtual Choices route(const Hop& hop, Packet& packet) const = 0;

  /// The virtual channels that it needs to be free of deadlock.
  [[nodiscard]] virtual unsigned least_vcs() const { return 1; }

  /// Whether it ever offers more than one output.
  [[nodiscard]] virtual bool adaptive() const { return false; }
};

/// An algorithm that gives each packet one path, on any virtual channel.
class FixedRouting : public Routing {
 public:
  /// The output by which a packet leaves a router.
  [[nodiscard]] virtual unsigned port(RouterId router, const Packet& packet) const = 0;

  [[nodiscard]] Choices route(const Hop& hop, Packet& packet) const final {
    return Choices::only(port(hop.router, packet), hop.vcs);
  }
};

}  // namespace flitloom
