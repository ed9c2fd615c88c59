// Looks up where a packet may go next. A rule applies if it lists the input channel, the packet's
// group and each coordinate of its destination. It is so a formula on a grid, and a plain table
// where a destination has one coordinate. Rules that both apply give the same route.
module noc_route #(
    // The router's input channels, and the one that this serves.
    parameter int Channels = 20,
    parameter int Channel = 0,
    // The coordinates of a destination, and the bits of each.
    parameter int Digits = 2,
    parameter int DigitBits = 3,
    // A packet's group tells apart the few sources and kinds that are routed differently.
    parameter int GroupBits = 0,
    parameter int RouteBits = 22,
    parameter int RuleCount = 1,
    // Each is {channels, groups, values of the last coordinate, ..., of the first, route}.
    parameter logic [RuleCount*(Channels+(1<<GroupBits)+(Digits<<DigitBits)+RouteBits)-1:0]
        Rules = 0
) (
    // The lowest bits of a header.
    input  logic [GroupBits+Digits*DigitBits-1:0] address_i,
    output logic [                 RouteBits-1:0] route_o
);
  /*verilator inline_module*/

  localparam int Values = 1 << DigitBits;
  localparam int Groups = 1 << GroupBits;
  localparam int KeyBits = Groups + Digits * Values;
  localparam int RuleBits = Channels + KeyBits + RouteBits;

  logic [KeyBits-1:0] key;

  for (genvar d = 0; d < Digits; d++) begin : g_digit
    assign key[d*Values+:Values] = Values'(1) << address_i[d*DigitBits+:DigitBits];
  end
  assign key[Digits*Values+:Groups] = Groups'(1) << (address_i >> Digits * DigitBits);

  for (genvar r = 0; r < RuleCount; r++) begin : g_rule
    localparam logic [RuleBits-1:0] Rule = Rules[r*RuleBits+:RuleBits];
    logic [RouteBits-1:0] own, so_far;

    assign own = Rule[RouteBits-1:0] &
        {RouteBits{Rule[RouteBits+KeyBits+Channel] && (key & ~Rule[RouteBits+:KeyBits]) == '0}};
    if (r == 0) begin : g_first
      assign so_far = own;
    end else begin : g_later
      assign so_far = own | g_rule[r-1].so_far;
    end
  end

  assign route_o = g_rule[RuleCount-1].so_far;

endmodule
