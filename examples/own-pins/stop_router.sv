// A router whose ports are unpacked arrays, with on/off flow control. Bit 31 marks a tail.
module stop_router #(
    parameter int DEPTH = 4
) (
    input logic clk,
    input logic rst_n,
    input logic [5:0] place,
    input logic valid_in[5],
    input logic [31:0] data_in[5],
    output logic stop_out[5],
    output logic valid_out[5],
    output logic [31:0] data_out[5],
    input logic stop_in[5]
);
  logic [4:0] push, offer, may_offer, in_is_tail;
  logic [4:0][31:0] in_flit, out_flit;
  logic [4:0][7:0] level;

  for (genvar port = 0; port < 5; port++) begin : ports
    assign push[port] = valid_in[port];
    assign in_flit[port] = data_in[port];
    assign in_is_tail[port] = data_in[port][31];
    assign valid_out[port] = offer[port];
    assign data_out[port] = out_flit[port];

    // One more flit can come while the neighbour takes a cycle to hear the stop.
    assign stop_out[port] = level[port] >= 8'(DEPTH - 1);
    always_ff @(posedge clk) may_offer[port] <= !stop_in[port];
  end

  wormhole_switch #(.DEPTH(DEPTH)) switch (.x(place[2:0]), .y(place[5:3]), .pop(), .taken('1), .*);
endmodule
