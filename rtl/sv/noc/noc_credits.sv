// What a sender knows of the buffers at the other end of its link.
module noc_credits #(
    parameter int Vcs = 4,
    parameter int CreditBits = 4,
    // Whether it counts credits, and whether "stop" and not those holds flits back.
    parameter bit Counts = 1,
    parameter bit Stops = 0,
    // The slots that the channels share, or 0, and those of them that are kept for each.
    parameter int SharedFlits = 0,
    parameter int PrivateFlits = 1,
    // A channel's limit while packets hold n channels: 0 is none, 1 the shared slots over n, and 2
    // the shared slots over the power of two at or above n.
    parameter int Quota = 0
) (
    input  logic                              clk_i,
    input  logic                              rst_ni,
    // A constant: the credits of a channel whose buffer is empty, or 0 if there is no link.
    input  logic [            CreditBits-1:0] full_i,
    input  logic [                   Vcs-1:0] send_i,
    input  logic [                   Vcs-1:0] credit_i,
    input  logic [                   Vcs-1:0] stop_i,
    output logic [        Vcs*CreditBits-1:0] credits_o,
    // The flits of all channels together.
    output logic [CreditBits+$clog2(Vcs)-1:0] backlog_o,
    // The channels that packets hold, and those that can take a flit: first as the cycle begins,
    // and then after its allocation of channels.
    input  logic [                   Vcs-1:0] held_i,
    output logic [                   Vcs-1:0] room_o,
    input  logic [                   Vcs-1:0] held_later_i,
    output logic [                   Vcs-1:0] room_later_o
);
  /*verilator inline_module*/

  localparam int SumBits = CreditBits + $clog2(Vcs * PrivateFlits + SharedFlits + 1);
  localparam int CountBits = $clog2(Vcs + 1);

  // By the number of channels that are held.
  function automatic logic [(Vcs+1)*SumBits-1:0] all_quotas(input int flits_f);
    for (int n = 0; n <= Vcs; n++) begin
      all_quotas[n*SumBits+:SumBits] =
          SumBits'(flits_f / (n < 2 ? 1 : Quota == 1 ? n : 1 << $clog2(n)));
      if (all_quotas[n*SumBits+:SumBits] == '0) all_quotas[n*SumBits+:SumBits] = SumBits'(1);
    end
  endfunction

  localparam logic [(Vcs+1)*SumBits-1:0] Quotas = all_quotas(SharedFlits);

  logic pool_has_slot;
  logic [SumBits-1:0] quota, quota_later;

  for (genvar v = 0; v < Vcs; v++) begin : g_vc
    logic [CreditBits-1:0] credits_q, credits;
    logic [SumBits-1:0] flits;
    logic has_slot;

    always_ff @(posedge clk_i) begin
      if (!rst_ni) credits_q <= full_i;
      else if (credit_i[v] != send_i[v])
        credits_q <= credit_i[v] ? credits_q + 1'b1 : credits_q - 1'b1;
    end

    assign credits = Counts && full_i != '0 ? credits_q : full_i;
    assign flits = SumBits'(full_i) - SumBits'(credits);
    assign credits_o[v*CreditBits+:CreditBits] = credits;
    assign has_slot = Stops ? !stop_i[v] :
        credits != '0 && (pool_has_slot || flits < SumBits'(PrivateFlits));
    assign room_o[v] = has_slot && (Quota == 0 || flits < quota);
    assign room_later_o[v] = has_slot && (Quota == 0 || flits < quota_later);

    // Sums over the channels up to this one.
    logic [SumBits-1:0] claim, claimed, backlog;
    logic [CountBits-1:0] holders, later_holders;

    assign claim = flits > SumBits'(PrivateFlits) ? flits : SumBits'(PrivateFlits);
    if (v == 0) begin : g_first
      assign backlog = flits;
      assign claimed = claim;
      assign holders = CountBits'(held_i[v]);
      assign later_holders = CountBits'(held_later_i[v]);
    end else begin : g_later
      assign backlog = g_vc[v-1].backlog + flits;
      assign claimed = g_vc[v-1].claimed + claim;
      assign holders = g_vc[v-1].holders + CountBits'(held_i[v]);
      assign later_holders = g_vc[v-1].later_holders + CountBits'(held_later_i[v]);
    end
  end

  assign backlog_o = (CreditBits + $clog2(Vcs))'(g_vc[Vcs-1].backlog);
  logic unused;
  assign unused = ^g_vc[Vcs-1].backlog;
  assign pool_has_slot = SharedFlits == 0 || 32'(g_vc[Vcs-1].claimed) + 1 <= SharedFlits;
  assign quota = Quotas[g_vc[Vcs-1].holders*SumBits+:SumBits];
  assign quota_later = Quotas[g_vc[Vcs-1].later_holders*SumBits+:SumBits];

endmodule
