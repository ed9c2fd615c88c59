// Finds the output that a routed packet asks for, and the channels of it that it could take now.
module noc_request #(
    parameter int Ports = 5,
    parameter int Vcs = 4,
    parameter int CreditBits = 4,
    // What a channel needs before a packet may take it: 0 is nothing, 1 room for the whole packet,
    // and 2 an empty buffer.
    parameter int Needs = 0,
    // The further slots that a packet must find to enter a ring.
    parameter int BubbleFlits = 0,
    // iSLIP knows no priorities, so it sees an escape on the same output as one more channel.
    parameter bit JoinsEscape = 0,
    // As in noc_selection.
    parameter int Choices = 1,
    parameter bit ByBacklog = 0,
    parameter int BacklogBits = 6,
    parameter bit ByChance = 0
) (
    input  logic                            asks_i,
    // {escape needs an empty buffer, others do, enters a ring, escape's channels, its output,
    // channels, outputs}
    input  logic [       2*(Ports+Vcs)+2:0] route_i,
    input  logic [          CreditBits-1:0] flits_i,
    // By output channel: whether no packet holds it, whether its buffer is empty, and its credits.
    input  logic [           Ports*Vcs-1:0] free_i,
    input  logic [           Ports*Vcs-1:0] empty_i,
    input  logic [Ports*Vcs*CreditBits-1:0] credits_i,
    input  logic [   Ports*BacklogBits-1:0] backlogs_i,
    input  logic [                   127:0] random_i,
    output logic [                   127:0] random_o,
    output logic [               Ports-1:0] port_o,
    output logic [                 Vcs-1:0] vcs_o,
    // Whether the packet can still take a channel that it was granted some cycles ago.
    input  logic [               Ports-1:0] granted_port_i,
    input  logic [                 Vcs-1:0] granted_vc_i,
    output logic                            still_fits_o
);
  /*verilator inline_module*/

  logic escape_needs_empty, needs_empty, enters_ring;
  logic [Ports-1:0] ports, escape_port, open, selected;
  logic [Vcs-1:0] vcs, escape_vcs, own, of_escape, granted;
  logic [Ports*Vcs-1:0] roomy, usual, fitting, fitting_escape;
  logic [CreditBits:0] least_credits;

  assign {escape_needs_empty, needs_empty, enters_ring, escape_vcs, escape_port, vcs, ports} =
      route_i;
  assign least_credits = {1'b0, flits_i} + (enters_ring ? (CreditBits + 1)'(BubbleFlits) : '0);

  if (Needs == 1 || BubbleFlits > 0) begin : g_by_length
    for (genvar c = 0; c < Ports * Vcs; c++) begin : g_channel
      assign roomy[c] = {1'b0, credits_i[c*CreditBits+:CreditBits]} >= least_credits;
    end
  end else begin : g_any_length
    logic unused;
    assign unused = ^{credits_i, least_credits};
    assign roomy = '1;
  end

  assign usual = Needs == 2 ? empty_i : Needs == 1 || enters_ring ? roomy : '1;
  assign fitting = free_i & (needs_empty ? empty_i : usual);
  assign fitting_escape = free_i & (escape_needs_empty ? empty_i : usual);

  if (Choices > 1) begin : g_adaptive
    for (genvar p = 0; p < Ports; p++) begin : g_port
      assign open[p] = asks_i && ports[p] && (fitting[p*Vcs+:Vcs] & vcs) != '0;
    end
    noc_selection #(
        .Ports(Ports), .Choices(Choices), .ByBacklog(ByBacklog), .BacklogBits(BacklogBits),
        .ByChance(ByChance)
    ) u_selection (
        .open_i(open), .backlogs_i, .port_o(selected), .random_i, .random_o);
  end else begin : g_fixed
    logic unused;
    assign unused = ^backlogs_i;
    assign open = asks_i ? ports : '0;
    assign selected = open;
    assign random_o = random_i;
  end

  noc_mux #(.Count(Ports), .Width(Vcs)) u_own (
      .select_i(selected), .words_i(fitting), .word_o(own));
  noc_mux #(.Count(Ports), .Width(Vcs)) u_escape (
      .select_i(asks_i ? escape_port : '0), .words_i(fitting_escape), .word_o(of_escape));

  logic escapes, joins;
  assign escapes = escape_vcs != '0 && (own & vcs) == '0;
  assign joins = JoinsEscape && !needs_empty && selected == escape_port;
  assign port_o = escapes ? escape_port : selected;
  assign vcs_o = own & vcs | (escapes || joins ? of_escape & escape_vcs : '0);

  noc_mux #(.Count(Ports), .Width(Vcs)) u_granted (
      .select_i(granted_port_i), .words_i((granted_vc_i & vcs) != '0 ? fitting : fitting_escape),
      .word_o(granted));
  assign still_fits_o = (granted & granted_vc_i) != '0;

endmodule
