// A wormhole router in plain Verilog, which every version of Yosys reads. It has valid and ready,
// and routes along x and then y. A head has x in bits 1:0 and y in 3:2, and the top bit of a flit
// marks a tail. The ports are x_up, x_down, y_up, y_down and the node.
module plain_router #(
    parameter BITS  = 16,
    parameter DEPTH = 2   // A power of two.
) (
    input               clk,
    input               reset,
    input  [       1:0] x,
    input  [       1:0] y,
    input  [       4:0] valid_in,
    output [       4:0] ready_in,
    input  [5*BITS-1:0] flit_in,
    output [       4:0] valid_out,
    input  [       4:0] ready_out,
    output [5*BITS-1:0] flit_out
);
  wire [5*BITS-1:0] first;
  wire [4:0] waits;
  wire [24:0] wants, owns;  // Bit 5 * output + input.

  genvar i, o;
  generate
    for (i = 0; i < 5; i = i + 1) begin : inputs
      wire [1:0] to_x = first[i*BITS+:2], to_y = first[i*BITS+2+:2];
      wire [2:0] route = to_x > x ? 0 : to_x < x ? 1 : to_y > y ? 2 : to_y < y ? 3 : 4;
      wire [4:0] owned;
      for (o = 0; o < 5; o = o + 1) begin : outputs
        assign owned[o] = owns[5*o+i];
        assign wants[5*o+i] = waits[i] && owned == 0 && route == o;
      end
      plain_queue #(BITS, DEPTH) queue (
          clk, reset, valid_in[i], ready_in[i], flit_in[i*BITS+:BITS],
          waits[i], |(owned & ready_out), first[i*BITS+:BITS]
      );
    end

    for (o = 0; o < 5; o = o + 1) begin : outputs
      reg [4:0] owner, turn;
      assign owns[5*o+:5] = owner;
      assign valid_out[o] = |(owner & waits);
      always @(posedge clk) begin
        turn <= reset ? 1 : owner == 0 ? {turn[3:0], turn[4]} : turn;
        if (reset || (valid_out[o] && ready_out[o] && flit_out[o*BITS+BITS-1])) owner <= 0;
        else if (owner == 0) owner <= wants[5*o+:5] & turn;
      end
      plain_select #(BITS) select (owner, first, flit_out[o*BITS+:BITS]);
    end
  endgenerate
endmodule

module plain_queue #(
    parameter BITS  = 16,
    parameter DEPTH = 2
) (
    input             clk,
    input             reset,
    input             push,
    output            has_room,
    input  [BITS-1:0] flit,
    output            waits,
    input             pop,
    output [BITS-1:0] first
);
  localparam TOP = $clog2(DEPTH);
  reg [BITS-1:0] flits[0:DEPTH-1];
  reg [TOP:0] written, read;

  assign has_room = (written ^ read) != DEPTH;
  assign waits = written != read;
  assign first = flits[read[TOP-1:0]];
  always @(posedge clk) begin
    if (push && has_room) flits[written[TOP-1:0]] <= flit;
    written <= reset ? 0 : written + (push && has_room);
    read <= reset ? 0 : read + (pop && waits);
  end
endmodule

module plain_select #(
    parameter BITS = 16
) (
    input      [       4:0] choice,
    input      [5*BITS-1:0] flits,
    output reg [  BITS-1:0] chosen
);
  integer i;
  always @* begin
    chosen = 0;
    for (i = 0; i < 5; i = i + 1) chosen = chosen | flits[i*BITS+:BITS] & {BITS{choice[i]}};
  end
endmodule
