// Picks one of the outputs that can take a packet.
module noc_selection #(
    parameter int Ports = 5,
    // The most outputs that the routing offers at once.
    parameter int Choices = 2,
    // Whether the least backlog wins, and its bits.
    parameter bit ByBacklog = 1,
    parameter int BacklogBits = 6,
    // Whether chance settles a tie. If not, the lowest number wins.
    parameter bit ByChance = 0
) (
    input  logic [            Ports-1:0] open_i,
    input  logic [Ports*BacklogBits-1:0] backlogs_i,
    output logic [            Ports-1:0] port_o,
    // The state of the router's random stream, before and after this channel's draws.
    input  logic [                127:0] random_i,
    output logic [                127:0] random_o
);
  /*verilator inline_module*/

  // Each step looks at the next output that is open.
  for (genvar n = 0; n < Choices; n++) begin : g_step
    logic [Ports-1:0] left, port, best;
    logic [BacklogBits-1:0] backlog, least;
    // Bit k says that k + 1 outputs have had the least backlog.
    logic [Choices-1:0] equals;
    logic [127:0] random;

    assign port = left & -left;
    noc_mux #(.Count(Ports), .Width(BacklogBits)) u_backlog (
        .select_i(ByBacklog ? port : '0), .words_i(backlogs_i), .word_o(backlog));

    if (n == 0) begin : g_first
      assign left = open_i;
      assign {best, least, equals, random} = {port, backlog, Choices'(1), random_i};
    end else begin : g_later
      logic better, ties;
      logic [63:0] drawn;
      logic [127:0] next;
      logic [Choices-1:0] lucky;

      assign left = g_step[n-1].left ^ g_step[n-1].port;
      assign better = port != '0 && backlog < g_step[n-1].least;
      assign ties = ByChance && port != '0 && backlog == g_step[n-1].least;

      noc_random u_random (.state_i(g_step[n-1].random), .bits_o(drawn), .state_o(next));
      // The k-th of equals replaces the best so far with a chance of 1 in k.
      for (genvar k = 0; k < Choices; k++) begin : g_chance
        assign lucky[k] = drawn <= ~64'd0 / (k + 2);
      end

      assign best = better || ties && (lucky & g_step[n-1].equals) != '0 ? port : g_step[n-1].best;
      assign least = better ? backlog : g_step[n-1].least;
      assign equals = better ? Choices'(1) : g_step[n-1].equals << ties;
      assign random = ties ? next : g_step[n-1].random;
    end
  end

  logic unused;
  assign unused = ^{g_step[Choices-1].least, g_step[Choices-1].equals};
  assign port_o = g_step[Choices-1].best;
  assign random_o = g_step[Choices-1].random;

endmodule
