// A router whose ports are an array of structures, with valid and ready. A full buffer is ready if
// its first flit is leaving, so ready runs back through several routers within one cycle.
module ready_router
  import link_pkg::*;
#(
    parameter int DEPTH = 2
) (
    input logic clk,
    input logic reset,
    input logic [2:0] x,
    input logic [2:0] y,
    input link_t [4:0] link_in,
    output link_t [4:0] link_out
);
  logic [4:0] push, pop, offer, taken, in_is_tail;
  logic [4:0][31:0] in_flit, out_flit;
  logic [4:0][7:0] level;

  for (genvar port = 0; port < 5; port++) begin : ports
    wire ready = level[port] < 8'(DEPTH) || pop[port];

    assign link_out[port] = {offer[port], ready, out_flit[port]};
    assign push[port] = link_in[port].valid && ready;
    assign in_flit[port] = link_in[port].flit;
    assign in_is_tail[port] = link_in[port].flit.tail;
    assign taken[port] = link_in[port].ready;
  end

  wormhole_switch #(.DEPTH(DEPTH)) switch (.rst_n(!reset), .may_offer('1), .*);
endmodule
