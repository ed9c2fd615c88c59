// A node's interface to its router. It sends one packet at a time, a flit in each cycle in which it
// has a credit, and takes every flit as it arrives.
module mesh_node #(
    // The flits that the router's buffer holds.
    parameter int Depth = 4
) (
    input  logic                  clk_i,
    input  logic                  rst_ni,
    // A packet is taken in the cycle in which its head leaves.
    input  logic                  send_valid_i,
    input  flitloom_pkg::header_t send_i,
    output logic                  send_ready_o,
    // A packet is reported in the cycle in which the node has its last flit.
    output logic                  received_valid_o,
    output flitloom_pkg::header_t received_o,
    // The link to the router.
    output logic                  valid_o,
    output logic                  head_o,
    output flitloom_pkg::header_t header_o,
    input  logic                  credit_i,
    // The link from the router.
    input  logic                  valid_i,
    input  logic                  head_i,
    input  flitloom_pkg::header_t header_i,
    output logic                  credit_o
);

  logic [7:0] credits_q, unsent_q, missing_q, missing;
  logic has_credit, starts, sends, has_flit_q;

  assign has_credit = credit_i || credits_q != 0;
  assign send_ready_o = has_credit && unsent_q == 0;
  assign starts = send_valid_i && send_ready_o;
  assign sends = starts || (has_credit && unsent_q != 0);
  assign missing = (head_i ? header_i.flits : missing_q) - 8'd1;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      credits_q <= 8'(Depth);
      unsent_q <= 0;
    end else begin
      credits_q <= credits_q + 8'(credit_i) - 8'(sends);
      if (sends) unsent_q <= (starts ? send_i.flits : unsent_q) - 8'd1;
    end
    valid_o <= rst_ni && sends;
    head_o <= rst_ni && starts;
    header_o <= send_i;

    if (valid_i) missing_q <= missing;
    if (valid_i && head_i) received_o <= header_i;
    received_valid_o <= rst_ni && valid_i && missing == 0;
    has_flit_q <= rst_ni && valid_i;
    credit_o <= rst_ni && has_flit_q;
  end

endmodule
