// A separable allocator: input-first, output-first, or iSLIP, which is output-first in several
// rounds. An arbiter moves on only when its choice becomes a grant in the first round.
module noc_separable #(
    parameter int Inputs = 5,
    parameter int Outputs = 5,
    parameter bit InputFirst = 1,
    parameter int Rounds = 1,
    // Whether urgency counts, and its bits.
    parameter bit Ranked = 0,
    parameter int UrgencyBits = 1,
    // Whether all requests of an input are equally urgent, so that one bit stands for a row.
    parameter bit ByInput = 0
) (
    input  logic                      clk_i,
    input  logic                      rst_ni,
    // A row for each input, with a bit for each output.
    input  logic [Inputs*Outputs-1:0] request_i,
    // For each input, such a row for each bit of urgency.
    input  logic [Inputs*UrgencyBits*(ByInput ? 1 : Outputs)-1:0] urgency_i,
    output logic [Inputs*Outputs-1:0] grant_o
);
  /*verilator inline_module*/

  localparam int Cells = Inputs * Outputs;

  logic [Cells-1:0] row_turns, column_turns;
  localparam int Row = ByInput ? 1 : Outputs;

  // What the arbiter of each output, or that of all, knows of urgency.
  for (genvar o = 0; o < Row; o++) begin : g_column
    logic [UrgencyBits*Inputs-1:0] urgency;
    for (genvar k = 0; k < UrgencyBits * Inputs; k++) begin : g_bit
      assign urgency[k] = urgency_i[(k%Inputs*UrgencyBits+k/Inputs)*Row+o];
    end
  end

  for (genvar r = 0; r < Rounds; r++) begin : g_round
    logic [Cells-1:0] open, row_bids, row_picks, column_bids, column_picks, offers, won, granted;
    logic [Outputs-1:0] taken;

    if (r == 0) begin : g_first
      assign open = request_i;
      assign granted = won;
    end else begin : g_later
      for (genvar i = 0; i < Inputs; i++) begin : g_row
        assign open[i*Outputs+:Outputs] = g_round[r-1].won[i*Outputs+:Outputs] != '0 ? '0 :
            g_round[r-1].open[i*Outputs+:Outputs] & ~g_round[r-1].taken;
      end
      assign granted = won | g_round[r-1].granted;
    end

    assign row_bids = InputFirst ? open : offers;
    assign won = InputFirst ? offers : row_picks;

    noc_transpose #(.Rows(Inputs), .Columns(Outputs)) u_there (
        .rows_i(InputFirst ? row_picks : open), .columns_o(column_bids));
    noc_transpose #(.Rows(Outputs), .Columns(Inputs)) u_back (
        .rows_i(column_picks), .columns_o(offers));
    noc_mux #(.Count(Inputs), .Width(Outputs)) u_taken (
        .select_i({Inputs{1'b1}}), .words_i(row_picks), .word_o(taken));

    for (genvar i = 0; i < Inputs; i++) begin : g_input
      localparam int Bits = ByInput ? 1 : UrgencyBits;
      noc_arbiter #(.Width(Outputs), .Ranked(Ranked && !ByInput), .UrgencyBits(Bits)) u_arbiter (
          .request_i(row_bids[i*Outputs+:Outputs]),
          .urgency_i((Bits * Outputs)'({urgency_i[i*UrgencyBits*Row+:Bits*Row]})),
          .turn_i(row_turns[i*Outputs+:Outputs]), .grant_o(row_picks[i*Outputs+:Outputs]));
    end
    for (genvar o = 0; o < Outputs; o++) begin : g_output
      noc_arbiter #(.Width(Inputs), .Ranked(Ranked), .UrgencyBits(UrgencyBits)) u_arbiter (
          .request_i(column_bids[o*Inputs+:Inputs]), .urgency_i(g_column[o%Row].urgency),
          .turn_i(column_turns[o*Inputs+:Inputs]), .grant_o(column_picks[o*Inputs+:Inputs]));
    end
  end

  assign grant_o = g_round[Rounds-1].granted;

  for (genvar i = 0; i < Inputs; i++) begin : g_input
    noc_turn #(.Width(Outputs)) u_turn (
        .clk_i, .rst_ni, .winner_i(g_round[0].won[i*Outputs+:Outputs]),
        .turn_o(row_turns[i*Outputs+:Outputs]));
  end
  for (genvar o = 0; o < Outputs; o++) begin : g_output
    noc_turn #(.Width(Inputs)) u_turn (
        .clk_i, .rst_ni,
        .winner_i(InputFirst || g_round[0].taken[o] ?
            g_round[0].column_picks[o*Inputs+:Inputs] : '0),
        .turn_o(column_turns[o*Inputs+:Inputs]));
  end

  logic unused;
  assign unused = ^g_round[Rounds-1].taken;

endmodule
