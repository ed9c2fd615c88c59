#include <fmt/core.h>

#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <flitloom/testbench/described/detail/bench.hpp>

namespace flitloom::detail {

using Flow = RtlDescription::Flow;

DescribedBench::DescribedBench(const DescribedSetting& setting, bool quiet)
    : setting_(setting),
      network_(*setting.network),
      rules_(network_.description.rules),
      wires_(network_, quiet,
             setting.disturbances.random_registers ? std::optional(setting.seed) : std::nullopt),
      packets_(network_),
      scoreboard_(setting, packets_, wires_),
      waves_(setting),
      schedule_(setting),
      nodes_(setting.topology->nodes(), {.vc = rules_.vcs - 1}),
      stall_threshold_(static_cast<std::uint64_t>(setting.stalls * 0x1p32)) {}

void DescribedBench::offer(const Packet& packet) {
  Node& node = nodes_[packet.source];
  node.packets.push_back(packet);
  node.has_offer = node.is_new = true;
  ++held_packets;
}

// A node sees a stop as the last edge left it, and a credit from the cycle after it came.
bool DescribedBench::may_send(NodeId node, unsigned vc, bool head) const {
  const LinkScoreboard::Lane& lane = scoreboard_.lane(node, vc);
  switch (network_.description.flow) {
    case Flow::credit:
      return lane.flits - lane.credits < (head && rules_.needs_empty_vc ? 1 : rules_.node_credits);
    case Flow::stop:
      return (wires_.backward(node) >> (network_.layout.backward.strobe_bits > 1 ? vc : 0) & 1U) !=
             0;
    default:
      return true;
  }
}

void DescribedBench::begin_packet(NodeId id) {
  Node& node = nodes_[id];
  for (unsigned step = 1; step <= rules_.vcs; ++step) {
    if (const unsigned vc = (node.vc + step) % rules_.vcs;
        (rules_.node_vcs >> vc & 1U) != 0 && may_send(id, vc, true)) {
      node.vc = vc;
      scoreboard_.lane(id, vc).packet = node.record = packets_.add(node.packets.front(), vc);
      return;
    }
  }
}

// A pause must not last so long that the network seems to stand still.
bool DescribedBench::pauses(NodeId id) {
  Node& node = nodes_[id];
  const bool pauses = schedule_.pauses(now_, id) && node.sent_flits > 0 && !node.is_waiting &&
                      node.paused_cycles < std::min(DisturbanceSchedule::longest_pause_cycles,
                                                    rules_.patience_cycles);
  node.paused_cycles = pauses ? node.paused_cycles + 1 : 0;
  return pauses;
}

void DescribedBench::drive(NodeId id) {
  Node& node = nodes_[id];
  if (std::exchange(node.is_new, false)) {
    stimuli.push_back({now_, id, node.packets.back().destination, node.packets.back().flits});
    if (stimuli.size() > max_kept_stimuli) {
      stimuli.pop_front();
    }
  }
  const bool busy = !node.packets.empty();
  if (busy && !rules_.loops_back && node.packets.front().destination == id) {
    count_sent_flit(id);
  } else if (busy && node.record == LinkScoreboard::none) {
    begin_packet(id);
  }
  const bool sends =
      node.record != LinkScoreboard::none && may_send(id, node.vc, false) && !pauses(id);
  if (sends) {
    wires_.drive(id, network_.layout.forward.encode(node.vc),
                 packets_.data({node.record, node.sent_flits}));
  } else if (setting_.disturbances.idle_noise) {
    const std::uint64_t noise = schedule_.noise(now_, id);
    wires_.drive(id, static_cast<Word>(noise) & ~FlitLayout::strobe_mask,
                 packets_.noisy_data(noise));
  } else if (node.was_sending) {
    wires_.drive(id, 0, packets_.idle_data());
  }
  node.was_sending = node.is_waiting = sends;
}

void DescribedBench::answer(NodeId id) {
  const bool stalls =
      scoreboard_.is_paused(now_) ||
      (stall_threshold_ > 0 && mix(mix(setting_.seed + now_) + id) >> 32U < stall_threshold_);
  const FlitLayout::Encoding& encoding = network_.layout.backward;
  std::deque<unsigned>& owed = nodes_[id].owed_credits;
  Word word = 0;
  if (!stalls && network_.description.flow != Flow::credit) {
    word = static_cast<Word>(low_bits(encoding.strobe_bits));
  } else if (!stalls && !owed.empty()) {
    word = encoding.encode(owed.front());
    owed.pop_front();
  }
  wires_.answer(nodes_.size() + id, word);
}

void DescribedBench::count_sent_flit(NodeId id) {
  Node& node = nodes_[id];
  const bool stays = node.record == LinkScoreboard::none;
  node.is_waiting = false;
  if (node.sent_flits == 0) {
    note_wait(stays ? node.packets.front() : packets_[node.record].packet, now_);
  }
  if (++node.sent_flits < node.packets.front().flits) {
    return;
  }
  if (stays) {
    delivered.push_back(node.packets.front());
  }
  node.packets.pop_front();
  node.record = LinkScoreboard::none;
  node.sent_flits = 0;
  if (node.packets.empty() && std::exchange(node.has_offer, false)) {
    freed.push_back(id);
  }
}

// The nodes are reset too. No cycle of the traffic passes meanwhile.
void DescribedBench::reset() {
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    wires_.drive(id, 0, packets_.idle_data());
    wires_.answer(nodes_.size() + id, 0);
  }
  wires_.reset(now_ == 0 && !setting_.disturbances.random_registers);
}

// The traffic may be waiting for the packets that were under way, so their nodes send them again.
void DescribedBench::forget_traffic() {
  for (Node& node : nodes_) {
    if (std::exchange(node.record, LinkScoreboard::none) != LinkScoreboard::none) {
      node.packets.pop_front();
    }
    node.sent_flits = 0;
    node.owed_credits.clear();
  }
  for (const Packet& packet : packets_.remove_all()) {
    nodes_[packet.source].packets.push_front(packet);
  }
  scoreboard_.forget_traffic(now_);
}

void DescribedBench::simulate_cycle() {
  // A reset would hide the fault of a packet that is stuck or lost.
  const bool interrupts = schedule_.resets(now_) && !scoreboard_.has_stuck_packet(now_);
  if (interrupts) {
    forget_traffic();
    ++resets;
  }
  if (now_ == 0 || interrupts) {
    reset();
  }
  if (network_.description.flow == Flow::stop) {
    wires_.evaluate_stale();
  }
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    drive(id);
    answer(id);
  }
  wires_.settle();
  waves_.sample(now_, wires_, interrupts);
  scoreboard_.observe(now_);
  for (const NodeId id : scoreboard_.accepted) {
    count_sent_flit(id);
  }
  for (std::size_t index = 0;
       network_.description.flow == Flow::credit && index < scoreboard_.ejected.size(); ++index) {
    nodes_[scoreboard_.ejected[index].first].owed_credits.push_back(
        scoreboard_.ejected[index].second);
  }
  for (const std::uint32_t record : scoreboard_.arrived) {
    delivered.push_back(packets_[record].packet);
    packets_.remove(record);
  }
  constexpr Cycle patrol_cycles = 64;
  if (now_ % patrol_cycles == 0) {
    patrol();
  }
  wires_.rise();
}

void DescribedBench::patrol() {
  std::vector<Packet> blocked;
  for (const Node& node : nodes_) {
    if (!node.packets.empty() &&
        (rules_.loops_back || node.packets.front().source != node.packets.front().destination)) {
      blocked.push_back(node.packets.front());
    }
  }
  failure = scoreboard_.patrol(now_, blocked);
}

void DescribedBench::step() {
  delivered.clear();
  freed.clear();
  try {
    if (!failure) {
      simulate_cycle();
    }
  } catch (const RtlFault& fault) {
    failure = {now_, fault};
  }
  held_packets -= delivered.size();
  ++now_;
}

// While traffic flows, later credits hide one that has leaked.
void DescribedBench::drain() {
  const Cycle allowed_cycles = 100'000 + 8 * rules_.patience_cycles;
  for (Cycle last = now_; !failure && (held_packets > 0 || scoreboard_.owes_credits());) {
    step();
    last = delivered.empty() ? last : now_;
    if (!failure && now_ - last > allowed_cycles) {
      failure = {now_,
                 {"livelock", 0,
                  fmt::format("{} packets still move, but none has arrived since cycle {}",
                              held_packets, last)}};
    }
  }
}

void DescribedBench::finish() {
  try {
    wires_.run_final_blocks();
  } catch (const RtlFault& fault) {
    failure = failure.value_or(DescribedFailure{now_, fault});
  }
}

}  // namespace flitloom::detail
