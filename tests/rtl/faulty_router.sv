// channel_router with a fault that a pin chooses, so that one build serves every test.
module faulty_router (
    input logic clk,
    input logic reset,
    input logic [2:0] x,
    input logic [2:0] y,
    input logic [3:0] fault,
    input logic [5*34-1:0] flits_in,
    output logic [5*2-1:0] credits_out,
    output logic [5*34-1:0] flits_out,
    input logic [5*2-1:0] credits_in
);
  typedef enum logic [3:0] {
    NONE, LOSE, CORRUPT, REPEAT, MISROUTE, LEAK, INVENT, HANG, FINISH, ASSERT, TALK, INVERT, ECHO,
    SPIN, FAIL_AT_END, FORGET
  } fault_t;

  logic [5*34-1:0] flits;
  logic [5*2-1:0] credits;
  logic [33:0] last_flit;
  logic spinning, forgot;
  wire forgets = fault == FORGET && credits_in[1] && !forgot;
  int cycle, sent, returned;

  channel_router router (
      .x(fault == MISROUTE && cycle > 300 ? x + 3'd1 : x),
      .flits_out(flits),
      .credits_out(credits),
      .credits_in(fault == HANG && cycle > 300 ? '0 : credits_in & ~{8'b0, forgets, 1'b0}),
      .*
  );

  always_comb begin
    flits_out = flits;
    if (fault == LOSE && sent == 41) flits_out[33] = 0;
    if (fault == CORRUPT && sent >= 41) flits_out[30] = 0;
    if (fault == REPEAT && sent == 42 && last_flit[33]) flits_out[33:0] = last_flit;
  end

  always_comb begin
    credits_out = credits;
    if (fault == LEAK && returned == 41) credits_out[1] = 0;
    if (fault == INVENT && cycle == 10) credits_out[1] = 1;
    if (fault == INVERT && cycle > 100) credits_out[1] = !credits_in[1];
    if (fault == ECHO && cycle > 100) credits_out[3] = credits_in[3];
  end

  assign spinning = fault == SPIN && cycle > 100 && !spinning;

  always_ff @(posedge clk) begin
    cycle <= reset ? 0 : cycle + 1;
    sent <= reset ? 0 : sent + int'(flits[33]);
    returned <= reset ? 0 : returned + int'(credits[1]);
    forgot <= !reset && (forgot || forgets);
    last_flit <= flits[33:0];
    if (fault == FINISH && cycle == 100) $finish;
    if (fault == TALK && cycle == 100) $display("the time is %0d", $time);
    assert (!(fault == ASSERT && cycle == 100)) else $error("planted");
    if (spinning) $display("it has settled");
  end

  final begin
    if (fault == TALK) $display("the end after %0d cycles", cycle);
    assert (fault != FAIL_AT_END);
  end
endmodule
