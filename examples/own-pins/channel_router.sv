// A router with two virtual channels, whose ports lie side by side in flat vectors. A port's 34
// bits are {valid, channel, tail, 31 bits of data}, and its 2 bits of credit are {valid, channel}.
module channel_router #(
    parameter int DEPTH = 4
) (
    input logic clk,
    input logic reset,
    input logic [2:0] x,
    input logic [2:0] y,
    input logic [5*34-1:0] flits_in,
    output logic [5*2-1:0] credits_out,
    output logic [5*34-1:0] flits_out,
    input logic [5*2-1:0] credits_in
);
  logic [4:0][1:0] push, pop, offer, may_offer;
  logic [4:0][31:0] in_flit, out_flit;
  logic [4:0] in_is_tail;

  for (genvar port = 0; port < 5; port++) begin : ports
    logic [1:0] owes;
    wire [1:0] credit = {owes != 0, !owes[0]};

    assign in_flit[port] = flits_in[port*34+:32];
    assign in_is_tail[port] = in_flit[port][31];
    assign credits_out[port*2+:2] = credit;
    always_ff @(posedge clk)
      flits_out[port*34+:34] <= {offer[port] != 0, offer[port][1], out_flit[port]};

    for (genvar vc = 0; vc < 2; vc++) begin : channels
      localparam logic [1:0] STROBE = {1'b1, 1'(vc)};
      int credits, owed;

      assign push[port][vc] = flits_in[port*34+32+:2] == STROBE;
      assign may_offer[port][vc] = credits > 0;
      assign owes[vc] = owed > 0;
      always_ff @(posedge clk) begin
        credits <= reset ? DEPTH :
            credits + int'(credits_in[port*2+:2] == STROBE) - int'(offer[port][vc]);
        owed <= reset ? 0 : owed + int'(pop[port][vc]) - int'(credit == STROBE);
      end
    end
  end

  wormhole_switch #(.VCS(2), .DEPTH(DEPTH)) switch (.rst_n(!reset), .level(), .taken('1), .*);
endmodule
