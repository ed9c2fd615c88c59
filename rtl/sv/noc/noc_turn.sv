// The state of a round-robin arbiter: those behind the last winner have the first turn.
module noc_turn #(
    // The number of requesters.
    parameter int Width = 4
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    // One of them, or none.
    input  logic [Width-1:0] winner_i,
    output logic [Width-1:0] turn_o
);
  /*verilator inline_module*/

  always_ff @(posedge clk_i) begin
    if (!rst_ni) turn_o <= '0;
    else if (winner_i != '0) turn_o <= winner_i ^ -winner_i;
  end

endmodule
