// A network without contention, but for each sender's own port.
#include <flitloom/kernel/exchange.hpp>

#include "machine/node_adapter.hpp"

namespace flitloom {
namespace {

struct LinearPorts {
  Terminal<Envelope> terminal{"terminal"};
};

class Linear final : public Machine {
 public:
  explicit Linear(const LinearDesign& design)
      : Machine(1, design.costs),
        byte_ns_(design.byte_ns),
        // The links to and from the processors take a tick each.
        exchange_(std::max<Tick>(ticks(design.latency_ns), 3) - 2) {
    for (NodeId id = 0; id < design.nodes; ++id) {
      auto& adapter = detail::NodeAdapter<State, LinearPorts, Linear>::make(*this, id);
      adapter.network.terminal(exchange_);
      add_node(adapter, {id, 0, 0});
    }
  }

 private:
  class State {
   public:
    State(Setup& setup, const detail::NodeSide& side, const LinearPorts& ports,
          const Linear& machine)
        : side_(side), station_(setup, ports.terminal), machine_(&machine) {}

    Tick react(Reaction& reaction) {
      for (const Envelope& message : reaction.received(side_.outgoing)) {
        free_from_ = std::max(free_from_, reaction.now()) +
                     machine_->ticks(machine_->byte_ns_ * message.bytes);
        station_.send(reaction, message.to, message, free_from_ - reaction.now());
      }
      station_.for_each_received(reaction, [&](Address /*from*/, const Envelope& message) {
        reaction.send(side_.notices, {message});
      });
      return never;
    }

   private:
    detail::NodeSide side_;
    Station<Envelope> station_;
    const Linear* machine_;
    Tick free_from_ = 0;
  };

  double byte_ns_;
  Exchange<Envelope> exchange_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const LinearDesign& design) {
  return std::make_unique<Linear>(design);
}

}  // namespace flitloom
