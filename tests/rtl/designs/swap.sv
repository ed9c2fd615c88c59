// Two nodes that exchange flits without any flow control, through interfaces without a modport.
interface swap_if;
  logic valid_in, valid_out;
  logic [15:0] data_in, data_out;
endinterface

module swap (
    input logic clk,
    input logic reset,
    swap_if left,
    swap_if right
);
  always_ff @(posedge clk) begin
    {left.valid_out, left.data_out} <= {right.valid_in && !reset, right.data_in};
    {right.valid_out, right.data_out} <= {left.valid_in && !reset, left.data_in};
  end
endmodule
