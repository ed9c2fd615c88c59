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

  function automatic logic [Width-1:0] most_urgent(input logic [Width-1:0] request_f,
                                                   input logic [UrgencyBits*Width-1:0] urgency_f);
    most_urgent = request_f;
    for (int b = UrgencyBits - 1; b >= 0; b--) begin
      if ((most_urgent & urgency_f[b*Width+:Width]) != '0) most_urgent = most_urgent & urgency_f[b*Width+:Width];
    end
  endfunction

  logic [Width-1:0] urgent, first;

  assign urgent = Ranked ? most_urgent(request_i, urgency_i) : request_i;
  assign first = urgent & turn_i;
  assign grant_o = first != '0 ? first & -first : urgent & -urgent;

endmodule
