// Draws one of a packet's routes when it is routed, and keeps that until the packet has a channel.
module noc_lottery #(
    parameter int Lots = 2,
    parameter int RouteBits = 22
) (
    input  logic                      clk_i,
    input  logic                      rst_ni,
    // A packet draws only if it has a second route.
    input  logic [Lots*RouteBits-1:0] routes_i,
    output logic [     RouteBits-1:0] route_o,
    // Whether its routing is over by the end of this cycle, and whether it takes a channel.
    input  logic                      routes_now_i,
    input  logic                      takes_i,
    // The state of the router's random stream, before and after this channel's draw.
    input  logic [             127:0] random_i,
    output logic [             127:0] random_o
);
  /*verilator inline_module*/

  localparam int LotBits = $clog2(Lots);

  logic [63:0] drawn, unused;
  logic [127:0] next;
  logic [LotBits-1:0] fresh, lot_q, lot;
  logic drawn_q, draws;

  noc_random u_random (.state_i(random_i), .bits_o(drawn), .state_o(next));

  assign {fresh, unused} = (LotBits + 64)'(drawn) * (LotBits + 64)'(Lots);
  assign draws = routes_now_i && !drawn_q && routes_i[RouteBits+:RouteBits] != '0;
  assign random_o = draws ? next : random_i;
  assign lot = draws ? fresh : lot_q;

  noc_mux #(.Count(Lots), .Width(RouteBits)) u_route (
      .select_i(Lots'(1) << lot), .words_i(routes_i), .word_o(route_o));

  always_ff @(posedge clk_i) begin
    if (!rst_ni || takes_i) {drawn_q, lot_q} <= '0;
    else if (draws) {drawn_q, lot_q} <= {1'b1, fresh};
  end

endmodule
