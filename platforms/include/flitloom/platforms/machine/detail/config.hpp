// The [machine] table and those of each kind.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/testbench/message_program.hpp>
#include <vector>

namespace flitloom::detail {

using MachineDesign = std::variant<SupernodeDesign, ParagonDesign, EthernetDesign, LinearDesign>;

/// `kind` is a choice of machine.kind. Throws InputError.
MachineDesign read_machine(const Settings& settings, const std::string& kind, NodeId nodes);

struct MessageWorkload {
  std::shared_ptr<MessageProgram> program;
  /// For a series of sizes, each of which lies between two marks and makes so many transfers.
  std::vector<double> sizes{};
  double transfers = 0;
};

MessageWorkload read_message_workload(const Settings& settings, NodeId nodes);

/// A machine with a processor at each node.
class Multicomputer final : public sc_core::sc_module {
 public:
  Multicomputer(const sc_core::sc_module_name& name, const MachineDesign& design,
                std::shared_ptr<const MessageProgram> program);

  /// Until it is at rest, or the watcher stops it.
  [[nodiscard]] ProgramResults run(Simulation& simulation, const ProgressWatcher& watcher) const;

 private:
  std::unique_ptr<Machine> machine_;
  Processors processors_;
};

/// Where the processors' time went.
void add_time_shares(Outcome& outcome, const ProgramResults& found, const std::string& prefix = {});

/// The longer side of the squarest rectangle of so many nodes.
NodeId squarest_width(NodeId nodes);

}  // namespace flitloom::detail
