// The scoreboard and the protocol's rules, judged from one router's pins alone.
#pragma once

#include <flitloom/rtl/detail/transactor.hpp>
#include <flitloom/testbench/verification.hpp>
#include <vector>

namespace flitloom::detail {

/// coverage.cpp names them. The turns follow `turns`: 5 * input + output.
enum class Point : unsigned {
  one_flit,
  longest_packet,
  passes_at_once,
  waits,
  buffer_full,
  back_to_back,
  back_pressure,
  all_outputs_busy,
  reset_while_busy,
  simultaneous_grants,
  enters_ring_with_two_free,
  channels_interleave,
  highest_channel,
  turns,
};

using Cover = std::function<void(Point)>;

class Monitor {
 public:
  Monitor(const Topology& topology, RouterId id, const VerificationPlan& plan, Cover cover);
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  virtual ~Monitor() = default;

  /// The inputs of a cycle, and the outputs of the next. Throws RouterFault.
  void observe(Cycle now, ConstPins in, ConstPins out);

  [[nodiscard]] virtual bool busy() const = 0;

 protected:
  virtual void see_input(Cycle now, unsigned port, const PortPins& pins) = 0;
  virtual void see_outputs(Cycle now, ConstPins out) = 0;
  virtual void end_cycle(Cycle /*now*/, ConstPins /*in*/, ConstPins /*out*/) {}
  /// Whether it holds something that no neighbour is holding up.
  [[nodiscard]] virtual bool could_move() const = 0;
  virtual void check_waits(Cycle now) const = 0;

  [[noreturn]] void fault(unsigned port, const std::string& text) const;
  void check_wait(unsigned port, const PacketLabel& label, Cycle cycles) const;
  /// Checks where a header leaves, and covers its turn and length.
  void see_departure(unsigned input, unsigned output, const PacketLabel& label) const;
  void check_data(unsigned port, const PortPins& pins, std::uint64_t expected) const;
  void cover(Point point, bool hit = true) const;

  const Topology& topology_;
  RouterId id_;
  const VerificationPlan& plan_;
  std::vector<Channel> channels_;
  Cycle patience_cycles_ = 200;

 private:
  Cover cover_;
  Cycle still_cycles_ = 0;
};

std::unique_ptr<Monitor> make_monitor(const CutThroughDesign& design, RouterId id,
                                      const VerificationPlan& plan, Cover cover);
std::unique_ptr<Monitor> make_monitor(const VcDesign& design, RouterId id,
                                      const VerificationPlan& plan, Cover cover);

std::string describe(const PacketLabel& label);

}  // namespace flitloom::detail
