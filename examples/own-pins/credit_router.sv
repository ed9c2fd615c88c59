// A router with separate pins for each port and with credits. Bits 9:6 of a head count the flits
// that follow it.
module credit_router #(
    parameter int DEPTH = 4
) (
    input logic clk,
    input logic rst_n,
    input logic [2:0] my_x,
    input logic [2:0] my_y,
    input logic valid_in_E, valid_in_W, valid_in_N, valid_in_S, valid_in_L,
    input logic [31:0] data_in_E, data_in_W, data_in_N, data_in_S, data_in_L,
    input logic credit_in_E, credit_in_W, credit_in_N, credit_in_S, credit_in_L,
    output logic valid_out_E, valid_out_W, valid_out_N, valid_out_S, valid_out_L,
    output logic [31:0] data_out_E, data_out_W, data_out_N, data_out_S, data_out_L,
    output logic credit_out_E, credit_out_W, credit_out_N, credit_out_S, credit_out_L
);
  logic [4:0] push, pop, offer, in_is_tail, may_offer, credit_in, credit_out;
  logic [4:0][31:0] in_flit, out_flit;

  assign push = {valid_in_L, valid_in_S, valid_in_N, valid_in_W, valid_in_E};
  assign in_flit = {data_in_L, data_in_S, data_in_N, data_in_W, data_in_E};
  assign credit_in = {credit_in_L, credit_in_S, credit_in_N, credit_in_W, credit_in_E};
  assign {valid_out_L, valid_out_S, valid_out_N, valid_out_W, valid_out_E} = offer;
  assign {data_out_L, data_out_S, data_out_N, data_out_W, data_out_E} = out_flit;
  assign {credit_out_L, credit_out_S, credit_out_N, credit_out_W, credit_out_E} = credit_out;

  for (genvar port = 0; port < 5; port++) begin : ports
    logic [3:0] to_come, next_to_come;
    int credits;

    assign next_to_come = to_come == 0 ? in_flit[port][9:6] : to_come - 1;
    assign in_is_tail[port] = next_to_come == 0;
    assign may_offer[port] = credits > 0;

    always_ff @(posedge clk or negedge rst_n)
      if (!rst_n) begin
        to_come <= 0;
        credits <= DEPTH;
        credit_out[port] <= 0;
      end else begin
        if (push[port]) to_come <= next_to_come;
        credits <= credits + int'(credit_in[port]) - int'(offer[port]);
        credit_out[port] <= pop[port];
      end
  end

  wormhole_switch #(.DEPTH(DEPTH)) switch (.x(my_x), .y(my_y), .level(), .taken('1), .*);
endmodule
