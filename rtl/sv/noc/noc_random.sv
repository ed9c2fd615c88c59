// One step of the model's random stream, which is xoroshiro128++.
module noc_random (
    input  logic [127:0] state_i,
    output logic [ 63:0] bits_o,
    output logic [127:0] state_o
);
  /*verilator inline_module*/

  logic [63:0] high, low, sum, mixed;

  assign {high, low} = state_i;
  assign sum = low + high;
  assign mixed = low ^ high;
  assign bits_o = {sum[46:0], sum[63:47]} + low;
  assign state_o = {mixed[35:0], mixed[63:36], {low[14:0], low[63:15]} ^ mixed ^ mixed << 21};

endmodule
