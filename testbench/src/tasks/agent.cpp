#include <flitloom/testbench/tasks/detail/agent.hpp>

namespace flitloom::detail {

// Even gaps are multiplied and not added up, so that no error of rounding grows.
void AgentState::Clock::set_cycle(const Agent& agent) {
  constexpr double rounding = 1e-6;
  constexpr double latest = 1e18;
  const std::uint64_t bursts = requests / agent.burst_requests;
  const double since = agent.timing == Agent::Timing::poisson
                           ? time += random.exponential(agent.gap_cycles)
                           : time + static_cast<double>(bursts) * agent.gap_cycles;
  cycle = since < latest ? agent.start_cycle + static_cast<Cycle>(since + rounding) : never;
}

void AgentState::Clock::advance(const Agent& agent) {
  if (++requests % agent.burst_requests == 0) {
    set_cycle(agent);
  }
}

AgentState::AgentState(const Agent& agent, std::size_t place, std::uint32_t id,
                       const RandomStream& times, const RandomStream& random)
    : agent_(&agent), id_(id), random_(random), newest_{times, 0}, oldest_(newest_) {
  // The nodes of an agent with an even rate take turns.
  if (agent.timing == Agent::Timing::even) {
    newest_.time =
        agent.gap_cycles * static_cast<double>(place) / static_cast<double>(agent.nodes.size());
  }
  newest_.set_cycle(agent);
  oldest_ = newest_;
  for (const Agent::Region& region : agent.regions) {
    span_bytes_ += region.bytes;
  }
  const std::uint64_t places = span_bytes_ / agent.request_bytes();
  span_bytes_ = places * agent.request_bytes();
  offset_ = agent.request_bytes() *
            (agent.starts_anywhere ? random_.bits() % places : places / agent.nodes.size() * place);
}

std::optional<Order> AgentState::next_order(Cycle now) {
  const Agent& agent = *agent_;
  if (backlog_ == 0 || outstanding_ >= agent.outstanding) {
    return std::nullopt;
  }
  Order order = agent.orders[agent.write_fraction > 0 && random_.chance(agent.write_fraction)];
  std::uint64_t address = offset_;
  if (agent.addresses == Agent::Addresses::random) {
    address = random_.bits() % (span_bytes_ / order.bytes) * order.bytes;
  } else if ((offset_ += agent.stride_bytes) >= span_bytes_) {
    offset_ %= span_bytes_;
  }
  const Agent::Region* region = agent.regions.data();
  for (; address >= region->bytes; ++region) {
    address -= region->bytes;
  }
  address += region->first;
  const std::uint64_t piece = address / region->interleave_bytes;
  const std::uint64_t round = piece / region->targets.size();
  order.peer = region->targets[piece - round * region->targets.size()];
  order.address = static_cast<std::uint32_t>(address - (piece - round) * region->interleave_bytes);
  order.given = now;
  if (agent.timing != Agent::Timing::greedy) {
    order.given = oldest_.cycle;
    oldest_.advance(agent);
  }
  order.id = id_;
  --backlog_;
  ++ordered_;
  ++outstanding_;
  return order;
}

Cycle AgentState::note_time(Cycle now) {
  const Agent& agent = *agent_;
  if (agent.timing != Agent::Timing::greedy) {
    for (; newest_.cycle <= now; newest_.advance(agent)) {
      ++backlog_;
    }
  } else if (newest_.cycle <= now) {
    backlog_ = agent.pause_cycles ? agent.burst_requests : ~std::uint64_t{0} / 2;
    newest_.cycle = never;
  }
  return newest_.cycle;
}

void AgentState::note_answer(Cycle now) {
  if (--outstanding_ == 0 && backlog_ == 0 && agent_->pause_cycles) {
    newest_.cycle = now + *agent_->pause_cycles;
  }
}

std::uint64_t AgentState::excess() const {
  const std::uint64_t open = agent_->timing != Agent::Timing::greedy ? backlog_ + outstanding_ : 0;
  return open - std::min<std::uint64_t>(open, agent_->burst_requests);
}

std::uint64_t AgentState::due_before(Cycle cycle) const {
  std::uint64_t count = 0;
  for (Clock clock = oldest_;
       agent_->timing != Agent::Timing::greedy && count < backlog_ && clock.cycle < cycle;
       clock.advance(*agent_)) {
    ++count;
  }
  return count;
}

}  // namespace flitloom::detail
