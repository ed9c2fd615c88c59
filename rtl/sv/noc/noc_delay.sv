// A chain of registers, or a wire if it takes no cycle.
module noc_delay #(
    parameter int Cycles = 1,
    parameter int Width = 4,
    // Whether the reset clears it.
    parameter bit Cleared = 1
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic [Width-1:0] word_i,
    output logic [Width-1:0] word_o
);

  if (Cycles == 0) begin : g_wire
    logic unused;
    assign unused = clk_i ^ rst_ni;
    assign word_o = word_i;
  end else begin : g_registers
    logic [Cycles*Width-1:0] words_q;
    always_ff @(posedge clk_i) begin
      words_q <= Cleared && !rst_ni ? 0 : (Cycles * Width)'({words_q, word_i});
    end
    assign word_o = words_q[(Cycles-1)*Width+:Width];
  end

endmodule
