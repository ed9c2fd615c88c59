// A user's RTL with a node at each end and the monitors on its links, one cycle at a time.
#pragma once

#include <flitloom/testbench/described/detail/disturbances.hpp>
#include <flitloom/testbench/described/detail/link_waves.hpp>
#include <flitloom/testbench/described/detail/scoreboard.hpp>

namespace flitloom::detail {

/// It knows nothing of the kernel, so a stimulus can be tried again without one.
class DescribedBench {
 public:
  static constexpr std::size_t max_kept_stimuli = 1'000'000;

  /// The setting must outlive it. A quiet one drops what the RTL prints.
  DescribedBench(const DescribedSetting& setting, bool quiet);

  [[nodiscard]] bool is_free(NodeId node) const { return !nodes_[node].has_offer; }
  /// For a free node. Its head can be on the pins in the next step.
  void offer(const Packet& packet);

  /// Simulates the next cycle, unless there has been a failure. Throws DescriptionError.
  void step();
  /// Steps until all packets have arrived and all credits are back, or something fails.
  void drain();
  /// Runs the RTL's final blocks.
  void finish();

  [[nodiscard]] Cycle now() const { return now_; }
  [[nodiscard]] const LinkScoreboard& scoreboard() const { return scoreboard_; }
  [[nodiscard]] WiredRouters& wires() { return wires_; }
  [[nodiscard]] const WiredRouters& wires() const { return wires_; }
  [[nodiscard]] const LinkWaves& waves() const { return waves_; }

  // Of the last step.
  std::vector<Packet> delivered;
  std::vector<NodeId> freed;

  std::optional<DescribedFailure> failure;
  std::deque<Stimulus> stimuli;  ///< The latest ones.
  std::uint64_t held_packets = 0;
  unsigned resets = 0;  ///< In mid-traffic.

 private:
  struct Node {
    std::deque<Packet> packets{};  ///< Those that a reset wiped out, and then the offered one.
    bool has_offer = false;
    bool is_new = false;
    std::uint32_t record = LinkScoreboard::none;  ///< Once it has a channel.
    unsigned sent_flits = 0;
    unsigned vc = 0;
    bool was_sending = false;
    bool is_waiting = false;  ///< Its flit is on the pins, and must stay until it is accepted.
    Cycle paused_cycles = 0;
    std::deque<unsigned> owed_credits{};
  };

  [[nodiscard]] bool may_send(NodeId node, unsigned vc, bool head) const;
  void begin_packet(NodeId id);
  [[nodiscard]] bool pauses(NodeId id);
  void drive(NodeId id);
  void answer(NodeId id);
  void count_sent_flit(NodeId id);
  void reset();
  void forget_traffic();
  void simulate_cycle();
  void patrol();

  const DescribedSetting& setting_;
  const DescribedNetwork& network_;
  const RtlRules& rules_;
  WiredRouters wires_;
  PacketsUnderWay packets_;
  LinkScoreboard scoreboard_;
  LinkWaves waves_;
  DisturbanceSchedule schedule_;
  std::vector<Node> nodes_;
  std::uint64_t stall_threshold_;
  Cycle now_ = 0;
};

}  // namespace flitloom::detail
