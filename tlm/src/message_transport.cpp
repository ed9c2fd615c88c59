#include "message_transport.hpp"

#include <algorithm>
#include <utility>

namespace flitloom::detail {

using sc_core::sc_time;

MessageTransport::MessageTransport(const sc_core::sc_module_name& name, const TlmConfig& config,
                                   Deliver deliver)
    : sc_module(name),
      network(config),
      options_(config.options),
      tick_(options_.simulation.tick.value()),
      runs_by_itself_(options_.simulation.engine == "systemc"),
      deliver_(std::move(deliver)) {
  if (!network.has_a_choice()) {
    build();
  }
  SC_METHOD(step);
  sensitive << alarm_;
}

// Only now are all initiators connected.
void MessageTransport::before_end_of_elaboration() {
  if (!routers_) {
    build();
  }
}

void MessageTransport::build() {
  routers_ = network.make_routers(initiators);
  routers_->populate(
      [this](NodeGroup& group) {
        return [this, &group](Setup& setup) {
          const std::vector formats(network.subnetworks().size(),
                                    Gateway::format(options_.packet_flits));
          return Boxed<Source>(
              std::make_shared<Gateway>(MessageGroup(group.nodes, network.nodes(), formats),
                                        new_messages_[group.index], setup.recorder(arrivals_)));
        };
      },
      false);
  new_messages_.resize(routers_->groups().size());
}

void MessageTransport::post(const TlmMessage& message, const sc_time& delay) {
  const sc_time time = sc_core::sc_time_stamp() + delay;
  const Cycle cycle = options_.loosely_timed ? (time + zero_load_time(message)).value() / tick_
                                             : time.value() / tick_ + 1;
  posts_.push({cycle, message});
  set_alarm(cycle);
}

// It takes a cycle to enter, and one to be handed over.
sc_time MessageTransport::zero_load_time(const TlmMessage& message) {
  return sc_time::from_value((network.zero_load_cycles(message) + 2) * tick_);
}

void MessageTransport::set_alarm(Cycle cycle) {
  if (cycle < alarm_cycle_) {
    alarm_cycle_ = cycle;
    alarm_.notify(sc_time::from_value(cycle * tick_) - sc_core::sc_time_stamp());
  }
}

// On the systemc engine the network runs by itself, so its cycles are shifted by the least unit
// of time. Then a step sees all of one cycle and nothing of the next, as on the other engines.
void MessageTransport::step() {
  const std::uint64_t time = sc_core::sc_time_stamp().value();
  if (!simulation_ && time == 0) {
    next_trigger(sc_time::from_value(1));
    return;
  }
  if (!simulation_) {
    SimulationOptions chosen = options_.simulation;
    chosen.root = this;
    simulation_.emplace(chosen);
    return;
  }
  const Cycle now = time / tick_;
  alarm_cycle_ = now;
  if (!options_.loosely_timed && !runs_by_itself_) {
    simulation_->run_until(now);
  }
  for (; !posts_.empty() && posts_.top().cycle == now; posts_.pop()) {
    enter(posts_.top().message, now);
  }
  hand_over();
  alarm_cycle_ = never;
  busy_cycles += under_way_ > 0 ? 1 : 0;
  set_alarm(under_way_ > 0 ? now + 1 : posts_.empty() ? never : posts_.top().cycle);
}

// The destination's gateway reads its list in its next reaction, at the latest as a packet arrives.
void MessageTransport::enter(const TlmMessage& message, Cycle now) {
  if (options_.loosely_timed) {
    complete_.push_back(message.id);
    return;
  }
  ++under_way_;
  const Routers::Place from = routers_->places()[message.source];
  const Routers::Place to = routers_->places()[message.destination];
  new_messages_[to.group].list.push_back({to.index, false, message});
  new_messages_[from.group].list.push_back({from.index, true, message});
  if (!std::exchange(new_messages_[from.group].woken, true)) {
    simulation_->wake(routers_->groups()[from.group]->component(), now);
  }
}

void MessageTransport::hand_over() {
  simulation_->update(arrivals_, [&](TlmArrivals& own) {
    arrived_.merge(own);
    own.list.clear();
    own.flit_hops = 0;
  });
  // A link brings one tail in a cycle, so this order depends on neither groups nor partitions.
  std::ranges::sort(arrived_.list, {},
                    [](const TlmArrivals::Complete& one) { return std::pair(one.node, one.link); });
  for (const TlmArrivals::Complete& message : arrived_.list) {
    --under_way_;
    complete_.push_back(message.id);
  }
  flit_hops += std::exchange(arrived_.flit_hops, 0);
  arrived_.list.clear();
  std::ranges::for_each(complete_, std::ref(deliver_));
  complete_.clear();
}

}  // namespace flitloom::detail
