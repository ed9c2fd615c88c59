// Switches one channel. Each output has a register, which takes from its inputs in turn.
module axi_switch #(
    parameter int INPUTS = 2,
    parameter int OUTPUTS = 2,
    parameter int BITS = 8
) (
    input  logic                       clk,
    input  logic                       rst_n,
    input  logic [INPUTS-1:0]          valid_i,
    output logic [INPUTS-1:0]          ready_o,
    input  logic [BITS-1:0]            data_i [INPUTS],
    input  logic [$clog2(OUTPUTS)-1:0] route_i[INPUTS],
    output logic [OUTPUTS-1:0]         valid_o,
    input  logic [OUTPUTS-1:0]         ready_i,
    output logic [BITS-1:0]            data_o [OUTPUTS]
);
  logic [INPUTS-1:0] grants[OUTPUTS];

  always_comb begin
    ready_o = '0;
    for (int o = 0; o < OUTPUTS; o++) ready_o |= grants[o];
  end

  for (genvar o = 0; o < OUTPUTS; o++) begin : g_output
    logic [INPUTS-1:0] asks, preferred, eligible;
    logic is_free;

    always_comb for (int i = 0; i < INPUTS; i++) asks[i] = valid_i[i] && 32'(route_i[i]) == o;
    assign is_free = !valid_o[o] || ready_i[o];
    assign eligible = |(asks & preferred) ? asks & preferred : asks;
    assign grants[o] = is_free ? eligible & -eligible : '0;

    always_ff @(posedge clk) begin
      if (is_free) valid_o[o] <= |asks;
      for (int i = 0; i < INPUTS; i++) if (grants[o][i]) data_o[o] <= data_i[i];
      if (|grants[o]) preferred <= -(grants[o] << 1);
      if (!rst_n) {valid_o[o], preferred} <= '0;
    end
  end
endmodule
