// Allocates the switch among the bids of the virtual channels. Those of one input that want the
// same output first settle among themselves, by urgency and then in turn.
module noc_switch_allocator #(
    parameter int Ports = 5,
    parameter int Vcs = 4,
    // The switch's inputs for each port. Channel v of a port uses number v % Speedup of them.
    parameter int Speedup = 1,
    // As in noc_allocator.
    parameter int Kind = 0,
    parameter int Rounds = 1,
    parameter bit Ranked = 0,
    parameter int UrgencyBits = 1
) (
    input  logic                             clk_i,
    input  logic                             rst_ni,
    // For each channel, the output that it bids for, if any, and how urgent that is.
    input  logic [      Ports*Vcs*Ports-1:0] bid_i,
    input  logic [Ports*Vcs*UrgencyBits-1:0] urgency_i,
    output logic [            Ports*Vcs-1:0] grant_o
);
  /*verilator inline_module*/

  localparam int Inputs = Ports * Speedup;

  function automatic logic [Vcs-1:0] served_by(input int lane);
    for (int v = 0; v < Vcs; v++) served_by[v] = v % Speedup == lane;
  endfunction

  logic [Inputs*Ports-1:0] requests, grants;
  logic [Inputs*UrgencyBits*Ports-1:0] urgencies;

  for (genvar p = 0; p < Ports; p++) begin : g_port
    logic [Ports*Vcs-1:0] bidders;
    logic [UrgencyBits*Vcs-1:0] planes;
    logic [Speedup*Vcs-1:0] winners;

    noc_transpose #(.Rows(Vcs), .Columns(Ports)) u_bidders (
        .rows_i(bid_i[p*Vcs*Ports+:Vcs*Ports]), .columns_o(bidders));
    noc_transpose #(.Rows(Vcs), .Columns(UrgencyBits)) u_planes (
        .rows_i(urgency_i[p*Vcs*UrgencyBits+:Vcs*UrgencyBits]), .columns_o(planes));

    for (genvar s = 0; s < Speedup; s++) begin : g_input
      localparam int Input = p * Speedup + s;
      localparam logic [Vcs-1:0] Own = served_by(s);
      logic [Ports*Vcs-1:0] picks;
      logic [Vcs-1:0] turn;

      for (genvar o = 0; o < Ports; o++) begin : g_output
        assign requests[Input*Ports+o] = (bidders[o*Vcs+:Vcs] & Own) != '0;
        noc_arbiter #(.Width(Vcs), .Ranked(Ranked), .UrgencyBits(UrgencyBits)) u_arbiter (
            .request_i(bidders[o*Vcs+:Vcs] & Own), .urgency_i(planes), .turn_i(turn),
            .grant_o(picks[o*Vcs+:Vcs]));
        for (genvar b = 0; b < UrgencyBits; b++) begin : g_bit
          assign urgencies[(Input*UrgencyBits+b)*Ports+o] =
              (picks[o*Vcs+:Vcs] & planes[b*Vcs+:Vcs]) != '0;
        end
      end

      noc_mux #(.Count(Ports), .Width(Vcs)) u_winner (
          .select_i(grants[Input*Ports+:Ports]), .words_i(picks), .word_o(winners[s*Vcs+:Vcs]));
      noc_turn #(.Width(Vcs)) u_turn (
          .clk_i, .rst_ni, .winner_i(winners[s*Vcs+:Vcs]), .turn_o(turn));
    end

    noc_mux #(.Count(Speedup), .Width(Vcs)) u_winners (
        .select_i({Speedup{1'b1}}), .words_i(winners), .word_o(grant_o[p*Vcs+:Vcs]));
  end

  noc_allocator #(
      .Inputs(Inputs), .Outputs(Ports), .Kind(Kind), .Rounds(Rounds), .Ranked(Ranked),
      .UrgencyBits(UrgencyBits)
  ) u_allocator (
      .clk_i, .rst_ni, .request_i(requests), .urgency_i(urgencies), .grant_o(grants));

endmodule
