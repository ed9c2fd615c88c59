// How a Machine makes the adapter of a node, and the adapter of those that have no public one.
#pragma once

#include <fmt/core.h>

#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/kernel/permanent.hpp>

namespace flitloom::detail {

/// Its name fixes its random numbers, and so is part of the results.
template <class Adapter, class Design>
Adapter& make_adapter(const Machine& machine, const Design& design, NodeId id) {
  auto& adapter = make_permanent<Adapter>(fmt::format("adapter_{}", id).c_str(), design, id);
  adapter.count_in(machine.counts());
  return adapter;
}

struct NodeSide : ProcessorSide {
  NodeId id;
};

/// `State` is made from a Setup, a NodeSide, the `Ports`, and what the machine shares.
template <class State, class Ports, class Shared>
class NodeAdapter final : public MachineAdapter<State> {
 public:
  Ports network;

  NodeAdapter(const sc_core::sc_module_name& name, const Shared& machine, NodeId id)
      : MachineAdapter<State>(name), machine_(machine), id_(id) {}

  static NodeAdapter& make(const Shared& machine, NodeId id) {
    return make_adapter<NodeAdapter>(machine, machine, id);
  }

 private:
  State initial_state(Setup& setup) const override {
    return {setup, {this->processor_side(setup), id_}, network, machine_};
  }

  const Shared& machine_;
  NodeId id_;
};

}  // namespace flitloom::detail
