// The stages through which an input's virtual channel takes its first packet: routing, the
// allocation of an output channel, and that of the switch for each flit. A stage of several cycles
// decides in its first, and acts in its last if it still can.
module noc_channel #(
    parameter int Ports = 5,
    parameter int Vcs = 4,
    parameter int RoutingCycles = 0,
    // The further cycles of a head that turns.
    parameter int TurnCycles = 0,
    parameter int VcCycles = 1,
    parameter int SwitchCycles = 1,
    // Whether a head bids for the switch while it asks for a channel.
    parameter bit Speculative = 0,
    // Whether a packet keeps the switch while its flits follow each other.
    parameter bit HoldsSwitch = 0,
    // Whether a channel that had room at the bid may have none left at the grant.
    parameter bit RoomMayGo = 0
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    // Whether the buffer holds a flit, a second one, and as much of the packet as routing needs.
    input  logic                 filled_i,
    input  logic                 more_i,
    input  logic                 whole_i,
    input  logic                 tail_i,
    input  logic                 turns_i,
    // Whether a head is in its last cycle of routing, or past that.
    output logic                 routes_o,
    // The request for an output channel, as noc_request forms it, and the allocator's answer.
    output logic                 asks_o,
    input  logic [    Ports-1:0] wanted_port_i,
    input  logic [      Vcs-1:0] wanted_vcs_i,
    input  logic [      Vcs-1:0] vc_grant_i,
    output logic [    Ports-1:0] granted_port_o,
    output logic [      Vcs-1:0] granted_vc_o,
    input  logic                 still_fits_i,
    // Whether it had an output channel as the cycle began, and whether it takes one in this cycle.
    output logic                 active_o,
    output logic                 takes_o,
    output logic [    Ports-1:0] taken_port_o,
    output logic [      Vcs-1:0] taken_vc_o,
    // By output channel: whether a flit may bid for it, may cross if it has won, and may follow
    // over a switch that is held.
    input  logic [Ports*Vcs-1:0] may_bid_i,
    input  logic [Ports*Vcs-1:0] may_cross_i,
    input  logic [Ports*Vcs-1:0] may_follow_i,
    // The outputs that it cannot reach because the switch is held, and whether it holds it itself.
    input  logic [    Ports-1:0] blocked_i,
    output logic                 holding_o,
    output logic [    Ports-1:0] bid_o,
    input  logic                 switch_grant_i,
    // Whether a flit leaves, and where it goes.
    output logic                 pop_o,
    output logic [    Ports-1:0] port_o,
    output logic [      Vcs-1:0] vc_o
);
  /*verilator inline_module*/

  localparam int WaitBits = $clog2(RoutingCycles + TurnCycles + 2);
  localparam int VcBits = $clog2(VcCycles + 2);
  localparam int SwitchBits = $clog2(SwitchCycles + 2);
  localparam bit SlowVc = VcCycles > 1;
  localparam bit SlowSwitch = SwitchCycles > 1;
  // Whether a head can cross in the cycle in which it gets its channel.
  localparam bit AtOnce = VcCycles == 0 || Speculative && !(SlowVc && SlowSwitch);

  logic active_q, holding_q;
  logic [Ports-1:0] port_q, won_port_q;
  logic [Vcs-1:0] vc_q;
  logic [WaitBits-1:0] waited_q;
  logic [VcBits-1:0] vc_left_q;
  logic [SwitchBits-1:0] switch_left_q;

  logic waiting, routed;
  assign waiting = filled_i && whole_i && !active_q;
  assign routed =
      RoutingCycles + TurnCycles == 0 || waited_q == WaitBits'(RoutingCycles + TurnCycles) ||
      waited_q == WaitBits'(RoutingCycles) && !turns_i;
  assign routes_o = waiting && (RoutingCycles <= 1 || 32'(waited_q) + 1 >= RoutingCycles);
  assign asks_o = waiting && routed && (!SlowVc || vc_left_q == '0);

  assign takes_o = SlowVc ? vc_left_q == VcBits'(1) && still_fits_i : vc_grant_i != '0;
  assign taken_port_o = SlowVc ? port_q : wanted_port_i;
  assign taken_vc_o = SlowVc ? vc_q : vc_grant_i;
  assign {active_o, granted_port_o, granted_vc_o} = {active_q, port_q, vc_q};
  assign {port_o, vc_o} = AtOnce && !active_q ? {taken_port_o, taken_vc_o} : {port_q, vc_q};

  logic guesses, bids, able;
  logic [Ports-1:0] bid_port;
  logic [Vcs-1:0] may_bid;
  assign guesses = Speculative && asks_o;
  assign bids = (guesses || filled_i && (active_q || VcCycles == 0 && takes_o) && !holding_o) &&
      (!SlowSwitch || switch_left_q == '0);
  assign bid_port = guesses ? wanted_port_i : VcCycles == 0 ? port_o : port_q;
  noc_mux #(.Count(Ports), .Width(Vcs)) u_bid (
      .select_i(bid_port), .words_i(may_bid_i), .word_o(may_bid));
  assign able = (may_bid & (guesses ? wanted_vcs_i : VcCycles == 0 ? vc_o : vc_q)) != '0;
  assign bid_o = bids && able ? bid_port & ~blocked_i : '0;

  logic wins, stands;
  logic [Vcs-1:0] may_cross, may_follow;
  noc_mux #(.Count(Ports), .Width(Vcs)) u_cross (
      .select_i(port_o), .words_i(may_cross_i), .word_o(may_cross));
  noc_mux #(.Count(Ports), .Width(Vcs)) u_follow (
      .select_i(port_q), .words_i(may_follow_i), .word_o(may_follow));
  assign wins = !SlowSwitch ? switch_grant_i :
      switch_left_q == SwitchBits'(1) && (won_port_q & port_o & ~blocked_i) != '0;
  assign stands = !(Speculative || SlowSwitch || RoomMayGo) ||
      (active_q || AtOnce && takes_o) && (may_cross & vc_o) != '0;
  assign holding_o = HoldsSwitch && holding_q;
  assign pop_o = holding_o ? (may_follow & vc_q) != '0 : wins && stands;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      {active_q, holding_q, port_q, vc_q, won_port_q, waited_q, vc_left_q, switch_left_q} <= '0;
    end else begin
      active_q  <= (active_q || takes_o) && !(pop_o && tail_i);
      holding_q <= pop_o && !tail_i && more_i;
      if (asks_o) {port_q, vc_q} <= {wanted_port_i, vc_grant_i};
      if (bids) won_port_q <= switch_grant_i ? bid_o : '0;

      if (takes_o) waited_q <= '0;
      else if (waiting && !routed) waited_q <= waited_q + 1'b1;

      if (vc_left_q != '0) vc_left_q <= vc_left_q - 1'b1;
      else if (SlowVc && asks_o) vc_left_q <= VcBits'(VcCycles - 1);

      if (switch_left_q != '0) switch_left_q <= switch_left_q - 1'b1;
      else if (SlowSwitch && bids) switch_left_q <= SwitchBits'(SwitchCycles - 1);
    end
  end

endmodule
