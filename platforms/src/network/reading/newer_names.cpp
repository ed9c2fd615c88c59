// A program that was written against release 0.8.1 may have given any name to an entry or a key of
// its own that was free then. A test keeps this list whole.
#include "network/reading/built_in.hpp"

namespace flitloom::detail {

Names newer_names() {
  // clang-format off
  return {
      "deflection", "all-shortest-paths", "leaf-spine", "slim-fly", "agent.*.addresses",
      "agent.*.base_address", "agent.*.burst_requests", "agent.*.bytes_per_cycle", "agent.*.class",
      "agent.*.deadline_cycles", "agent.*.initiators", "agent.*.nodes", "agent.*.outstanding",
      "agent.*.pause_cycles", "agent.*.period_cycles", "agent.*.process", "agent.*.range_bytes",
      "agent.*.request_bytes", "agent.*.start_cycle", "agent.*.stride_bytes", "agent.*.targets",
      "agent.*.write_fraction", "axi.*.address_map", "axi.*.arguments", "axi.*.avoids",
      "axi.*.can_stall", "axi.*.clock", "axi.*.declarations", "axi.*.defines", "axi.*.file_lists",
      "axi.*.files", "axi.*.folder", "axi.*.idle_cycles", "axi.*.idle_noise", "axi.*.ids",
      "axi.*.include_folders", "axi.*.interfaces", "axi.*.library_folders", "axi.*.local_addresses",
      "axi.*.max_beats", "axi.*.outstanding", "axi.*.parameters", "axi.*.patience_cycles",
      "axi.*.pauses_in_packets", "axi.*.plusargs", "axi.*.ports", "axi.*.random_registers",
      "axi.*.reset", "axi.*.reset_cycles", "axi.*.resets_in_traffic", "axi.*.stimulus",
      "axi.*.ties", "axi.*.top", "axi.*.unconnected", "axi.*.unused", "axi.*.waives",
      "class.*.burst_bytes", "class.*.in_order", "class.*.initiators", "class.*.latency_change",
      "class.*.latency_limit", "class.*.loops_back", "class.*.max_bytes_per_cycle",
      "class.*.request_bytes", "class.*.subnetwork", "class.*.targets", "class.*.throughput_change",
      "class.*.vcs", "class.*.warmup_latency_change", "class.*.warmup_throughput_change",
      "class.*.weight", "cost.buffer_modules", "cost.folder", "cost.gates_buffers", "cost.liberty",
      "cost.switch_modules", "cost.tile_mm", "cost.toggle_share", "cost.wire_ns_per_mm",
      "cost.wire_pf_per_mm", "cost.wire_pitch_um", "endpoint.banks",
      "endpoint.interface_per_subnetwork", "endpoint.limits_reads", "endpoint.read_transfer_cycles",
      "endpoint.reorder_requests", "endpoint.row_bytes", "endpoint.row_gap_cycles",
      "endpoint.row_miss_cycles", "endpoint.turnaround_cycles", "failure.*.between",
      "failure.*.from_cycle", "failure.*.until_cycle", "generate.interface", "generate.name",
      "generate.test_packets", "group.*.banks", "group.*.base_address",
      "group.*.interface_per_subnetwork", "group.*.interleave_bytes", "group.*.limits_reads",
      "group.*.range_bytes", "group.*.read_transfer_cycles", "group.*.reorder_requests",
      "group.*.row_bytes", "group.*.row_gap_cycles", "group.*.row_miss_cycles",
      "group.*.shared_controller", "group.*.turnaround_cycles", "host.in_order",
      "link.*.gbit_per_s", "link.*.global", "link.*.level", "link.*.ns", "link.*.vc_depth",
      "network.leaves", "network.spines", "router.backpressure", "router.bubble_unit",
      "router.bypass", "router.bypass_hops", "router.keeps_vc", "router.node_credit_cycles",
      "router.node_turns", "router.ranks_at_targets", "router.reserved_datelines",
      "router.signal_cycles", "router.straight_to_node", "router.turn_cycles", "router.vc_arbiter",
      "subnetwork.*.leaves", "subnetwork.*.spines", "traffic.by_dimension",
      "traffic.chakra_dimensions", "traffic.chakra_memory_gb_per_s",
      "traffic.chakra_tera_ops_per_s", "traffic.loops_back", "traffic.one_collective_at_a_time",
      "verilog.*.can_stall", "verilog.*.declarations", "verilog.*.idle_noise",
      "verilog.*.interfaces", "verilog.*.interleaves", "verilog.*.pauses_in_packets",
      "verilog.*.picks_late", "verilog.*.plusargs", "verilog.*.random_registers",
      "verilog.*.resets_in_traffic", "verilog.*.side_bands", "verilog.*.takes_late",
      "wave.inside_faults",
  };
  // clang-format on
}

}  // namespace flitloom::detail
