// What a sender knows of the buffers at the other end of its link.
module noc_credits #(
    parameter int Vcs = 4,
    // Those of a channel whose buffer is empty, and the bits that count them.
    parameter int Credits = 8,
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
    input  logic                      clk_i,
    input  logic                      rst_ni,
    input  logic [           Vcs-1:0] send_i,
    input  logic [           Vcs-1:0] credit_i,
    input  logic [           Vcs-1:0] stop_i,
    output logic [Vcs*CreditBits-1:0] credits_o,
    // The channels that packets hold, and those that can take a flit: first as the cycle begins,
    // and then after its allocation of channels.
    input  logic [           Vcs-1:0] held_i,
    output logic [           Vcs-1:0] room_o,
    input  logic [           Vcs-1:0] held_later_i,
    output logic [           Vcs-1:0] room_later_o
);

  localparam int SumBits = CreditBits + $clog2(Vcs * PrivateFlits + SharedFlits + 1);
  localparam int CountBits = $clog2(Vcs + 1);

  function automatic logic [SumBits-1:0] flits_of(input logic [CreditBits-1:0] credits_f);
    flits_of = SumBits'(Credits) - SumBits'(credits_f);
  endfunction

  function automatic logic has_shared_slot(input logic [Vcs*CreditBits-1:0] credits_f);
    logic [SumBits-1:0] taken_f, flits_f;
    taken_f = '0;
    for (int v = 0; v < Vcs; v++) begin
      flits_f = flits_of(credits_f[v*CreditBits+:CreditBits]);
      taken_f = taken_f + (flits_f > SumBits'(PrivateFlits) ? flits_f : SumBits'(PrivateFlits));
    end
    has_shared_slot = 32'(taken_f) + 1 <= SharedFlits;
  endfunction

  function automatic logic [SumBits-1:0] quota_of(input logic [Vcs-1:0] held_f);
    logic [CountBits-1:0] count_f;
    count_f = '0;
    for (int v = 0; v < Vcs; v++) count_f = count_f + CountBits'(held_f[v]);
    quota_of = SumBits'(SharedFlits);
    for (int n = 2; n <= Vcs; n++) begin
      if (count_f == CountBits'(n)) quota_of = SumBits'(SharedFlits / (Quota == 1 ? n : 1 << $clog2(n)));
    end
    if (quota_of == '0) quota_of = SumBits'(1);
  endfunction

  logic pool_has_slot;
  logic [SumBits-1:0] quota, quota_later;

  assign pool_has_slot = SharedFlits == 0 || has_shared_slot(credits_o);
  assign quota = Quota == 0 ? '1 : quota_of(held_i);
  assign quota_later = Quota == 0 ? '1 : quota_of(held_later_i);

  for (genvar v = 0; v < Vcs; v++) begin : g_vc
    logic [CreditBits-1:0] credits_q, credits;
    logic has_slot;

    always_ff @(posedge clk_i) begin
      if (!rst_ni) credits_q <= CreditBits'(Credits);
      else if (credit_i[v] != send_i[v]) credits_q <= credit_i[v] ? credits_q + 1'b1 : credits_q - 1'b1;
    end

    assign credits = Counts ? credits_q : CreditBits'(Credits);
    assign credits_o[v*CreditBits+:CreditBits] = credits;
    assign has_slot = Stops ? !stop_i[v] :
        credits != '0 && (pool_has_slot || flits_of(credits) < SumBits'(PrivateFlits));
    assign room_o[v] = has_slot && (Quota == 0 || flits_of(credits) < quota);
    assign room_later_o[v] = has_slot && (Quota == 0 || flits_of(credits) < quota_later);
  end

endmodule
