// The switch. It may have a register before it, so that a flit crosses in the cycle after it won.
module noc_crossbar #(
    parameter int Inputs = 5,
    parameter int Outputs = 5,
    parameter int Vcs = 4,
    // Of a flit with its mark of a tail.
    parameter int Width = 65,
    parameter bit Registered = 1,
    // A bit for each that is in use. The others get no logic.
    parameter logic [Inputs-1:0] UsedInputs = '1,
    parameter logic [Outputs-1:0] UsedOutputs = '1
) (
    input  logic                      clk_i,
    input  logic                      rst_ni /*verilator public_flat_rd*/,
    input  logic [  Inputs*Width-1:0] flit_i /*verilator public_flat_rd*/,
    // For each input, the output that its flit goes to, and for each output, the flit's channel.
    input  logic [Inputs*Outputs-1:0] port_i /*verilator public_flat_rd*/,
    input  logic [   Outputs*Vcs-1:0] valid_i /*verilator public_flat_rd*/,
    output logic [   Outputs*Vcs-1:0] valid_o /*verilator public_flat_rd*/,
    output logic [ Outputs*Width-1:0] flit_o /*verilator public_flat_rd*/
);
  // As in noc_control.
  /*verilator no_inline_module*/

  logic [Inputs*Width-1:0] flit_q, flits;
  logic [Inputs*Outputs-1:0] port_q, selects;
  logic [Outputs*Vcs-1:0] valid_q, valid;

  always_ff @(posedge clk_i) begin
    flit_q  <= flit_i;
    port_q  <= port_i;
    valid_q <= rst_ni ? valid_i : '0;
  end

  assign flits = Registered ? flit_q : flit_i;
  assign valid = Registered ? valid_q : valid_i;

  noc_transpose #(.Rows(Inputs), .Columns(Outputs)) u_selects (
      .rows_i(Registered ? port_q : port_i), .columns_o(selects));

  for (genvar o = 0; o < Outputs; o++) begin : g_output
    noc_mux #(.Count(Inputs), .Width(Width)) u_mux (
        .select_i(UsedOutputs[o] ? selects[o*Inputs+:Inputs] & UsedInputs : '0), .words_i(flits),
        .word_o(flit_o[o*Width+:Width]));
    assign valid_o[o*Vcs+:Vcs] = UsedOutputs[o] ? valid[o*Vcs+:Vcs] : '0;
  end

endmodule
