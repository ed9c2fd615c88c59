// The files that tasks come from. docs/tasks.md describes them. All throw InputError.
#pragma once

#include <flitloom/config/key.hpp>
#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/testbench/tasks/detail/graph.hpp>

namespace flitloom::detail {

/// What a file's tasks may name.
struct TaskNetwork {
  /// How a subnetwork's nodes lie.
  struct Grid {
    std::vector<std::uint32_t> sides;
    NodeId die_nodes = 0;  ///< 0 without dies.
  };

  NodeId nodes;
  std::vector<Grid> subnetworks;
  Names classes{};            ///< Empty if there is one without a name.
  std::string lacks_trees{};  ///< Why there can be no multicast or reduction, if that is so.
  std::vector<std::uint8_t> class_subnetworks{0};  ///< By class, that of a task which names none.
  std::uint8_t usual_class = 0;                    ///< Of a task which names none.
};

TaskGraph read_task_file(const std::string& path, const TaskNetwork& network, const Notify& notify);

/// The trace of each rank. `path` is one of them, their folder, or what their names start with.
Names chakra_files(const std::string& path);

/// What Chakra traces run on.
struct ChakraSystem {
  NodeId nodes;
  std::vector<std::uint32_t> sides;  ///< Of the grid that involved_dim refers to.
  double clock_ghz;
  /// The two limits of the roofline. 0 is none.
  double tera_ops_per_s = 0;
  double memory_gb_per_s = 0;
};

TaskGraph read_chakra(const std::string& path, const ChakraSystem& system, const Notify& notify);

}  // namespace flitloom::detail
