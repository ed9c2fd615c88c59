// The inside of all routers in this folder: a buffer for each virtual channel of each input, routes
// along x and then y, and a round-robin arbiter at each output. A packet keeps its channel.
// The ports are x_up, x_down, y_up, y_down and the node. A head has x in bits 2:0 and y in 5:3.
module wormhole_switch #(
    parameter int BITS  = 32,
    parameter int VCS   = 1,
    parameter int DEPTH = 4
) (
    input logic clk,
    input logic rst_n,
    input logic [2:0] x,
    input logic [2:0] y,

    input  logic [4:0][ VCS-1:0]      push,
    input  logic [4:0][BITS-1:0]      in_flit,
    input  logic [4:0]                in_is_tail,
    output logic [4:0][ VCS-1:0]      pop,
    output logic [4:0][ VCS-1:0][7:0] level,

    input  logic [4:0][ VCS-1:0] may_offer,
    output logic [4:0][ VCS-1:0] offer,
    output logic [4:0][BITS-1:0] out_flit,
    input  logic [4:0]           taken
);
  localparam int LANES = 5 * VCS;

  logic [BITS:0] buffer[LANES][DEPTH];  // The top bit marks a tail.
  int first[LANES];
  int route[LANES];
  int held_route[LANES];
  logic in_packet[LANES];
  logic [4:0][VCS-1:0] locked;
  int favoured[5];
  int winner[5];

  always_comb
    for (int lane = 0; lane < LANES; lane++) begin
      automatic logic [5:0] goal = buffer[lane][first[lane]][5:0];
      route[lane] = in_packet[lane] ? held_route[lane] : goal[2:0] > x ? 0 : goal[2:0] < x ? 1 :
          goal[5:3] > y ? 2 : goal[5:3] < y ? 3 : 4;
    end

  always_comb
    for (int port = 0; port < 5; port++) begin
      winner[port] = -1;
      for (int step = LANES - 1; step >= 0; step--) begin
        automatic int lane = (favoured[port] + step) % LANES;
        if (level[lane/VCS][lane%VCS] != 0 && route[lane] == port && may_offer[port][lane%VCS] &&
            (in_packet[lane] || !locked[port][lane%VCS]))
          winner[port] = lane;
      end
      offer[port] = winner[port] < 0 ? '0 : VCS'(1 << winner[port] % VCS);
      out_flit[port] = winner[port] < 0 ? '0 : buffer[winner[port]][first[winner[port]]][BITS-1:0];
    end

  always_comb
    for (int lane = 0; lane < LANES; lane++)
      pop[lane/VCS][lane%VCS] = winner[route[lane]] == lane && taken[route[lane]];

  for (genvar lane = 0; lane < LANES; lane++) begin : lanes
    localparam int PORT = lane / VCS;
    localparam int VC = lane % VCS;

    always_ff @(posedge clk)
      if (push[PORT][VC])
        buffer[lane][(first[lane]+int'(level[PORT][VC]))%DEPTH] <= {in_is_tail[PORT], in_flit[PORT]};

    always_ff @(posedge clk or negedge rst_n)
      if (!rst_n) begin
        level[PORT][VC] <= 0;
        first[lane] <= 0;
        in_packet[lane] <= 0;
      end else begin
        level[PORT][VC] <= level[PORT][VC] + 8'(push[PORT][VC]) - 8'(pop[PORT][VC]);
        if (pop[PORT][VC]) begin
          first[lane] <= (first[lane] + 1) % DEPTH;
          in_packet[lane] <= !buffer[lane][first[lane]][BITS];
          held_route[lane] <= route[lane];
        end
      end
  end

  // A flit that is not taken stays the favourite, so an offer is never taken back.
  for (genvar port = 0; port < 5; port++) begin : outputs
    always_ff @(posedge clk or negedge rst_n)
      if (!rst_n) begin
        favoured[port] <= 0;
        locked[port]   <= '0;
      end else if (winner[port] >= 0) begin
        favoured[port] <= (winner[port] + int'(taken[port])) % LANES;
        if (taken[port])
          locked[port][winner[port]%VCS] <= !buffer[winner[port]][first[winner[port]]][BITS];
      end
  end
endmodule
