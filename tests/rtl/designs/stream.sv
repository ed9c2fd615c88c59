// Three nodes on a crossbar that passes one flit at a time, as AXI4-Stream does. The destination
// comes on a pin that no output matches. Plusargs choose its habits and its fault, so that one
// build serves every test.
module stream (
    input logic clk,
    input logic reset,
    input logic [2:0] valid_in,
    output logic [2:0] ready_out,
    input logic [2:0][15:0] data_in,  // Bit 15 marks a tail.
    input logic [2:0][1:0] dest_in,
    output logic [2:0] valid_out,
    input logic [2:0] ready_in,
    output logic [2:0][15:0] data_out
);
  string fault = "";
  bit interleaves, ignores_ready;
  initial begin
    void'($value$plusargs("fault=%s", fault));
    interleaves = $test$plusargs("interleave");
    ignores_ready = $test$plusargs("ignore_ready");
  end

  logic [1:0] turn;
  logic full, in_packet, paused, stained;
  logic [15:0] flit;
  logic [1:0] dest;
  logic [7:0] never_reset;
  bit reset_when_full = 0, has_run = 0;

  wire may_load = !full || ready_in[dest] || ignores_ready;
  wire loads = may_load && valid_in[turn];
  wire goes_on = loads ? !data_in[turn][15] : in_packet;
  wire spoils = fault == "pause" && paused || fault == "noise" && stained ||
      fault == "reset" && reset_when_full || fault == "start" && never_reset != 0 ||
      fault == "body" && in_packet;

  assign ready_out = 3'(may_load) << turn;
  assign valid_out = 3'(full) << dest;
  assign data_out = {3{flit}};

  always_ff @(posedge clk) begin
    if (may_load) {full, dest, flit} <= {loads, dest_in[turn], data_in[turn] ^ 16'(spoils)};
    if (interleaves || !goes_on) turn <= turn >= 2 ? 0 : turn + 1;
    in_packet <= goes_on;
    paused <= in_packet && !valid_in[turn];
    stained <= !valid_in[0] && data_in[0] != 0;
    never_reset <= {never_reset[6:0], never_reset[7]};
    has_run <= has_run || !reset;
    if (reset && has_run && full) reset_when_full <= 1;
    if (reset) {turn, full, in_packet, paused, stained} <= '0;
    assert (turn != 3);
  end

  final if ($test$plusargs("show")) $display("it started with %0d", never_reset);
endmodule
