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
    // The state of the router's random stream, before and after this channel's draws. The stream is
    // xoroshiro128++, as in the model.
    input  logic [                127:0] random_i,
    output logic [                127:0] random_o
);

  function automatic logic [63:0] rotated(input logic [63:0] word, input int bits);
    rotated = word << bits | word >> 64 - bits;
  endfunction

  function automatic logic [127:0] advanced(input logic [63:0] high, input logic [63:0] low);
    advanced = {rotated(high ^ low, 28), rotated(low, 49) ^ high ^ low ^ (high ^ low) << 21};
  endfunction

  // The n-th of equals replaces the best so far with a chance of 1 in n.
  function automatic logic is_lucky(input logic [63:0] high, input logic [63:0] low,
                                    input logic [Choices-1:0] equals);
    is_lucky = 1'b0;
    for (int n = 2; n <= Choices; n++) begin
      if (equals[n-2]) is_lucky = rotated(low + high, 17) + low <= ~64'd0 / 64'(n);
    end
  endfunction

  function automatic logic [127+Ports:0] choose(input logic [Ports-1:0] open,
                                                input logic [Ports*BacklogBits-1:0] backlogs,
                                                input logic [127:0] before_draws);
    logic [Ports-1:0] left, port, best;
    logic [BacklogBits-1:0] backlog, least;
    logic [Choices-1:0] equals;
    logic [127:0] random;
    left = open;
    random = before_draws;
    {best, least, equals} = '0;
    for (int n = 0; n < Choices; n++) begin
      port = left & -left;
      left = left ^ port;
      backlog = '0;
      for (int p = 0; p < Ports; p++) begin
        backlog = backlog | backlogs[p*BacklogBits+:BacklogBits] & {BacklogBits{ByBacklog && port[p]}};
      end
      if (n == 0 || port != '0 && backlog < least) begin
        {best, least, equals} = {port, backlog, Choices'(1)};
      end else if (ByChance && port != '0 && backlog == least) begin
        if (is_lucky(random[127:64], random[63:0], equals)) best = port;
        random = advanced(random[127:64], random[63:0]);
        equals = equals << 1;
      end
    end
    choose = {random, best};
  endfunction

  assign {random_o, port_o} = choose(open_i, backlogs_i, random_i);

endmodule
