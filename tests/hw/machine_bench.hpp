// A processor for the benches of the machines' modules: it sends on time, and notes what arrives.
#pragma once

#include <gmock/gmock.h>

#include <flitloom/hw/machine/machine.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <string>
#include <vector>

#include "support/engines.hpp"

namespace flitloom::test {

struct TimedHostState {
  Outlet<Envelope> outgoing;
  Inlet<Notice> notices;
  std::span<const Envelope> unsent;
  std::vector<Tick> times{};
  std::vector<Envelope> messages{};

  Tick react(Reaction& reaction) {
    for (const Notice& notice : reaction.received(notices)) {
      times.push_back(reaction.now());
      messages.push_back(notice.message);
    }
    for (; !unsent.empty() && unsent.front().sent == reaction.now(); unsent = unsent.subspan(1)) {
      reaction.send(outgoing, unsent.front());
    }
    return unsent.empty() ? never : unsent.front().sent;
  }
};

class TimedHost final : public Component<TimedHostState> {
 public:
  ProcessorPorts machine;
  std::vector<Envelope> script;  ///< In the order of `sent`, the tick at which each leaves.

  explicit TimedHost(const sc_core::sc_module_name& name) : Component(name) {}

 private:
  TimedHostState initial_state(Setup& setup) const override {
    return {setup.outlet(machine.outgoing), setup.inlet(machine.notices), script};
  }
};

/// A permanent module with a name of its own.
template <class Module, class... Arguments>
Module& make_named(const char* stem, const Arguments&... arguments) {
  return make_permanent<Module>(sc_core::sc_gen_unique_name(stem), arguments...);
}

/// The hosts of a bench, by node.
struct TimedHosts {
  std::vector<TimedHost*> hosts;

  TimedHost& add_host() { return *hosts.emplace_back(&make_named<TimedHost>("host")); }
  void send(const Envelope& message) { hosts[message.from]->script.push_back(message); }

  [[nodiscard]] const std::vector<Tick>& arrivals(const Simulation& simulation, NodeId node) const {
    return simulation.state(*hosts[node]).times;
  }
};

/// The same hosts on what make_machine builds.
struct HostsOnMachine : TimedHosts {
  std::unique_ptr<Machine> machine;

  template <class Design>
  explicit HostsOnMachine(const Design& design) : machine(make_machine(design)) {
    for (NodeId node = 0; node < machine->nodes(); ++node) {
      machine->attach(node, add_host());
    }
  }
};

inline auto refuses_with(const std::string& words) {
  return testing::ThrowsMessage<ModelError>(testing::HasSubstr(words));
}

inline void start_simulation() { const Simulation simulation; }

}  // namespace flitloom::test
