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

  function automatic logic [63:0] rotated(input logic [63:0] word_f, input int bits);
    rotated = word_f << bits | word_f >> 64 - bits;
  endfunction

  function automatic logic [127:0] advanced(input logic [63:0] high_f, input logic [63:0] low_f);
    advanced = {rotated(high_f ^ low_f, 28), rotated(low_f, 49) ^ high_f ^ low_f ^ (high_f ^ low_f) << 21};
  endfunction

  // The n-th of equals replaces the best so far with a chance of 1 in n.
  function automatic logic is_lucky(input logic [63:0] high_f, input logic [63:0] low_f,
                                    input logic [Choices-1:0] equals_f);
    logic [63:0] drawn_f;
    drawn_f  = rotated(low_f + high_f, 17) + low_f;
    is_lucky = 1'b0;
    for (int n = 2; n <= Choices; n++) begin
      is_lucky = is_lucky | equals_f[n-2] & drawn_f <= ~64'd0 / 64'(n);
    end
  endfunction

  function automatic logic [127+Ports:0] choose(input logic [Ports-1:0] open_f,
                                                input logic [Ports*BacklogBits-1:0] backlogs_f,
                                                input logic [127:0] before_draws_f);
    logic [Ports-1:0] left_f, port_f, best_f;
    logic [BacklogBits-1:0] backlog_f, least_f;
    logic [Choices-1:0] equals_f;
    logic [127:0] random_f, next_f;
    logic lucky_f;
    left_f = open_f;
    random_f = before_draws_f;
    {best_f, least_f, equals_f} = '0;
    for (int n = 0; n < Choices; n++) begin
      port_f = left_f & -left_f;
      left_f = left_f ^ port_f;
      backlog_f = '0;
      for (int p = 0; p < Ports; p++) begin
        backlog_f = backlog_f | backlogs_f[p*BacklogBits+:BacklogBits] & {BacklogBits{ByBacklog && port_f[p]}};
      end
      lucky_f = is_lucky(random_f[127:64], random_f[63:0], equals_f);
      next_f  = advanced(random_f[127:64], random_f[63:0]);
      if (n == 0 || port_f != '0 && backlog_f < least_f) begin
        {best_f, least_f, equals_f} = {port_f, backlog_f, Choices'(1)};
      end else if (ByChance && port_f != '0 && backlog_f == least_f) begin
        if (lucky_f) best_f = port_f;
        random_f = next_f;
        equals_f = equals_f << 1;
      end
    end
    choose = {random_f, best_f};
  endfunction

  assign {random_o, port_o} = choose(open_i, backlogs_i, random_i);

endmodule
