// The receiving half of a network interface. It hands flits to a node by valid and ready, in the
// order in which they came while the node takes them at once. Packets on different virtual channels
// can interleave.
module noc_receiver #(
    parameter int Vcs = 4,
    // The node gets the highest bits of a flit.
    parameter int DataBits = 64,
    parameter int FlitBits = 64,
    // As in noc_fifo.
    parameter int Depth = 8,
    parameter int SharedFlits = 0,
    parameter int Backpressure = 0,
    parameter int OnFlits = 0,
    // Whether the node sees a flit as it comes, one cycle before it is in the buffer.
    parameter bit AtOnce = 0
) (
    input  logic                                   clk_i,
    input  logic                                   rst_ni /*verilator public_flat_rd*/,
    // The link.
    input  logic [                        Vcs-1:0] valid_i /*verilator public_flat_rd*/,
    input  logic [(Backpressure == 2 ? Vcs : 1)*(FlitBits+1)-1:0]
        flit_i /*verilator public_flat_rd*/,
    output logic [                        Vcs-1:0] credit_o /*verilator public_flat_rd*/,
    output logic [                        Vcs-1:0] stop_o /*verilator public_flat_rd*/,
    // The node's stream.
    output logic                                   valid_o /*verilator public_flat_rd*/,
    input  logic                                   ready_i /*verilator public_flat_rd*/,
    output logic                                   last_o /*verilator public_flat_rd*/,
    output logic [(Vcs > 1 ? $clog2(Vcs) : 1)-1:0] vc_o /*verilator public_flat_rd*/,
    output logic [                   DataBits-1:0] data_o /*verilator public_flat_rd*/
);
  // As in noc_control.
  /*verilator no_inline_module*/

  localparam int Writers = Backpressure == 2 ? Vcs : 1;
  localparam int LevelBits = $clog2(Depth + 1);
  localparam int VcBits = Vcs > 1 ? $clog2(Vcs) : 1;

  logic [Writers*(DataBits+1)-1:0] coming;
  logic [DataBits:0] stored;
  logic [Vcs*LevelBits-1:0] levels;
  logic [Vcs*VcBits-1:0] numbers;
  logic [Vcs-1:0] waiting, turn, picked, shown, unused_headers, unused_tails;
  // The flit that the node has not taken yet, and the one that it took as it came.
  logic [Vcs-1:0] refused_q, passed_q;
  logic passes, unused;

  assign unused = ^flit_i;
  for (genvar w = 0; w < Writers; w++) begin : g_writer
    assign coming[w*(DataBits+1)+:DataBits+1] = flit_i[w*(FlitBits+1)+FlitBits-:DataBits+1];
  end
  for (genvar v = 0; v < Vcs; v++) begin : g_vc
    assign waiting[v] = levels[v*LevelBits+:LevelBits] != '0 && !passed_q[v];
    assign numbers[v*VcBits+:VcBits] = VcBits'(v);
  end

  noc_fifo #(
      .Vcs(Vcs), .Depth(Depth), .SharedFlits(SharedFlits), .Width(DataBits + 1), .Writers(Writers),
      .Backpressure(Backpressure), .OnFlits(OnFlits), .LevelBits(LevelBits)
  ) u_buffers (
      .clk_i, .rst_ni, .push_i(valid_i), .flit_i(coming), .stop_o, .level_o(levels),
      .header_o(unused_headers), .tail_o(unused_tails), .read_i(shown), .flit_o(stored),
      .pop_i(credit_o));

  noc_arbiter #(.Width(Vcs)) u_arbiter (
      .request_i(waiting), .urgency_i({Vcs{1'b0}}), .turn_i(turn), .grant_o(picked));
  noc_turn #(.Width(Vcs)) u_turn (.clk_i, .rst_ni, .winner_i(credit_o), .turn_o(turn));
  noc_mux #(.Count(Vcs), .Width(VcBits)) u_vc (.select_i(shown), .words_i(numbers), .word_o(vc_o));

  assign passes = AtOnce && waiting == '0;
  assign shown = passes ? valid_i : refused_q != '0 ? refused_q : picked;
  assign valid_o = shown != '0;
  assign {last_o, data_o} = passes ? coming[DataBits:0] : stored;
  assign credit_o = passed_q | (ready_i && !passes ? shown : '0);

  always_ff @(posedge clk_i) begin
    refused_q <= rst_ni && !ready_i ? shown : '0;
    passed_q  <= rst_ni && ready_i && passes ? shown : '0;
  end

endmodule
