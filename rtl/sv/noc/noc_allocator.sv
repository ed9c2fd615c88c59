// Matches inputs to outputs: virtual channels to virtual channels, or ports to ports.
module noc_allocator #(
    parameter int Inputs = 5,
    parameter int Outputs = 5,
    // 0 is input-first, 1 output-first, 2 iSLIP and 3 wavefront.
    parameter int Kind = 0,
    // Those of iSLIP.
    parameter int Rounds = 1,
    // Whether urgency counts, and its bits. iSLIP ignores it.
    parameter bit Ranked = 0,
    parameter int UrgencyBits = 1,
    // Whether all requests of an input are equally urgent, so that one bit stands for a row.
    parameter bit ByInput = 0
) (
    input  logic                      clk_i,
    input  logic                      rst_ni,
    // As in noc_separable.
    input  logic [Inputs*Outputs-1:0] request_i,
    input  logic [Inputs*UrgencyBits*(ByInput ? 1 : Outputs)-1:0] urgency_i,
    output logic [Inputs*Outputs-1:0] grant_o
);
  /*verilator inline_module*/

  if (Kind == 3) begin : g_wavefront
    noc_wavefront #(
        .Inputs(Inputs), .Outputs(Outputs), .Ranked(Ranked), .UrgencyBits(UrgencyBits),
        .ByInput(ByInput)
    ) u_wavefront (
        .clk_i, .rst_ni, .request_i, .urgency_i, .grant_o);
  end else begin : g_separable
    noc_separable #(
        .Inputs(Inputs), .Outputs(Outputs), .InputFirst(Kind == 0),
        .Rounds(Kind == 2 ? Rounds : 1), .Ranked(Ranked && Kind != 2), .UrgencyBits(UrgencyBits),
        .ByInput(ByInput)
    ) u_separable (
        .clk_i, .rst_ni, .request_i, .urgency_i, .grant_o);
  end

endmodule
