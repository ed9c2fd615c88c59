// Grants the most urgent request, and among equals the first whose turn it is.
module noc_arbiter #(
    // The number of requesters.
    parameter int Width = 4,
    // Whether urgency counts, and its bits.
    parameter bit Ranked = 0,
    parameter int UrgencyBits = 1
) (
    input  logic [            Width-1:0] request_i,
    // A word for each bit of urgency, with a bit for each requester.
    input  logic [UrgencyBits*Width-1:0] urgency_i,
    // Those who come before the rest, as noc_turn gives them.
    input  logic [            Width-1:0] turn_i,
    output logic [            Width-1:0] grant_o
);
  /*verilator inline_module*/

  // Each bit of urgency, from the highest on, rules out those who lack it, unless all do.
  for (genvar b = UrgencyBits; b >= 0; b--) begin : g_bit
    logic [Width-1:0] left;
    if (b == UrgencyBits) begin : g_all
      assign left = request_i;
    end else begin : g_fewer
      logic [Width-1:0] having;
      assign having = g_bit[b+1].left & urgency_i[b*Width+:Width];
      assign left = having != '0 ? having : g_bit[b+1].left;
    end
  end

  logic [Width-1:0] urgent, first;

  assign urgent = Ranked ? g_bit[0].left : request_i;
  assign first = urgent & turn_i;
  assign grant_o = first != '0 ? first & -first : urgent & -urgent;

endmodule
