// A router for a line, whose links are interfaces and whose flits are of a type parameter. Each flit
// finds its own way, so packets interleave. It sends to a neighbour only once that has told it its
// place on a side band. Those pins have letters, and the node's port has none.
interface link_if #(
    parameter type flit_t = logic
) (
    input logic clk
);
  logic valid, ready;
  flit_t flit;
  modport sink(input clk, valid, flit, output ready);
  modport source(output valid, flit, input ready);
endinterface

module line_router #(
    parameter type flit_t = logic
) (
    input logic rst_n,
    input logic [1:0] x,
    link_if.sink in[3],
    link_if.source out[2:0],
    input logic [1:0] dest_x,  // Only the node has it, and no output matches it.
    input logic [2:0] place_from_east, place_from_west,
    output logic [2:0] place_to_east, place_to_west
);
  logic [2:0] full, leaves;
  flit_t held[3];
  logic [1:0] route[3];
  logic [1:0] turn;
  wire [2:0] knows = {1'b1, place_from_west == {1'b1, x - 2'd1}, place_from_east == {1'b1, x + 2'd1}};

  always @(posedge in[2].clk) assert (!in[2].valid || dest_x == in[2].flit.x);

  assign place_to_east = {1'b1, x};
  assign place_to_west = {1'b1, x};
  always_ff @(posedge in[0].clk) turn <= !rst_n || turn == 2 ? 0 : turn + 1;

  for (genvar port = 0; port < 3; port++) begin : ports
    assign route[port] = held[port].x > x ? 0 : held[port].x < x ? 1 : 2;
    assign in[port].ready = !full[port];
    assign out[port].valid = full[turn] && route[turn] == port && knows[port];
    assign out[port].flit = held[turn];
    assign leaves[port] = out[port].valid && out[port].ready;

    always_ff @(posedge in[port].clk) begin
      if (!full[port]) held[port] <= in[port].flit;
      full[port] <= rst_n && (full[port] ? turn != port || leaves == 0 : in[port].valid);
    end
  end
endmodule
