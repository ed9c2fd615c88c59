#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom {

const Workload& Workload::draw_class(RandomStream& random) const {
  if (classes.empty()) {
    return *this;
  }
  double rest = random.unit() * packet_rate * mean_flits();
  for (const Workload& one : classes) {
    if ((rest -= one.packet_rate * one.mean_flits()) < 0) {
      return one;
    }
  }
  return classes.back();
}

bool Workload::sends(PacketKind kind) const {
  if (has_tasks()) {
    return kind != PacketKind::data;
  }
  return classes.empty()
             ? (kind != PacketKind::data) == request_reply.has_value()
             : std::ranges::any_of(classes, [&](const Workload& one) { return one.sends(kind); });
}

NodeId Workload::destination(NodeId source, NodeId nodes, RandomStream& random) const {
  const NodeId drawn = pattern->destination(source, random);
  if (drawn >= nodes) {
    throw ModelError(fmt::format("the pattern sends from node {} to node {}, but the last is {}",
                                 source, drawn, nodes - 1));
  }
  return drawn;
}

double Workload::mean_flits() const {
  if (has_tasks()) {
    return task_packet_flits + 1;  // Most are full, and the other of a pair holds no data.
  }
  if (!classes.empty()) {
    double flit_rate = 0;
    for (const Workload& one : classes) {
      flit_rate += one.packet_rate * one.mean_flits();
    }
    return packet_rate > 0 ? flit_rate / packet_rate : classes[0].mean_flits();
  }
  if (request_reply) {
    const auto& flits = request_reply->flits;
    const double writes = request_reply->write_fraction;
    return (1 - writes) * (flits[0] + flits[2]) + writes * (flits[1] + flits[3]);
  }
  double flits = 0;
  double weights = 0;
  for (const PacketLength& length : lengths) {
    flits += static_cast<double>(length.weight) * length.flits;
    weights += length.weight;
  }
  return flits / weights;
}

std::vector<std::uint16_t> Workload::all_flits() const {
  if (has_tasks()) {
    return {1, task_packet_flits};
  }
  std::vector<std::uint16_t> flits;
  if (!classes.empty()) {
    for (const Workload& one : classes) {
      std::ranges::copy(one.all_flits(), std::back_inserter(flits));
    }
    return flits;
  }
  if (trace) {
    flits = {trace->shortest_flits, trace->longest_flits};
  }
  if (request_reply) {
    flits.insert(flits.end(), request_reply->flits.begin(), request_reply->flits.end());
  }
  for (const PacketLength& length : lengths) {
    if (length.weight > 0 && !trace && !request_reply) {
      flits.push_back(length.flits);
    }
  }
  return flits;
}

void Workload::check() const {
  if (has_tasks()) {
    return;
  }
  if (!classes.empty()) {
    std::ranges::for_each(classes, &Workload::check);
    return;
  }
  constexpr double rounding = 1e-9;
  const std::vector<std::uint16_t> flits = all_flits();
  if ((!pattern && !trace) || flits.empty() || std::ranges::min(flits) == 0) {
    throw ModelError("a workload needs a pattern, and packets of at least one flit");
  }
  if (process == Process::bernoulli && packet_rate > 1 + rounding) {
    throw ModelError(fmt::format(
        "that is {:.4g} packets a cycle, but a Bernoulli source makes at most 1; lower the load",
        packet_rate));
  }
  if (process == Process::on_off && !(burst_cycles >= 1 && pause_cycles >= 1)) {
    throw ModelError("bursts and pauses last at least one cycle");
  }
  if (process == Process::on_off && burst_rate() > 1 + rounding) {
    throw ModelError(
        fmt::format("a burst would need {:.4g} packets a cycle, but can make at most 1; lower the "
                    "load, or shorten the pauses",
                    burst_rate()));
  }
}

}  // namespace flitloom
