// The virtual-channel router of a generated network. It moves every flit in the same cycle as
// Flitloom's model of the same parameters. Channels are numbered port by port.
//
// A head flit's lowest bits are its header: {mark, length in flits, group, coordinates}.
module noc_router #(
    parameter int Ports = 5,
    parameter int Vcs = 4,
    // A link has one more bit, the highest, which marks a tail.
    parameter int FlitBits = 64,
    // 16 bits for each port. Depths are those of the inputs' buffers, and Credits those of what the
    // outputs lead to. Both are 0 where a port is not in use. OnFlits is as in noc_fifo.
    parameter logic [16*Ports-1:0] Depths = {Ports{16'd8}},
    parameter logic [16*Ports-1:0] Credits = {Ports{16'd8}},
    parameter logic [16*Ports-1:0] OnFlits = 0,
    // They must be enough to count any of those.
    parameter int CreditBits = 4,
    // 0 is credits, 1 on/off, and 2 valid and ready, under which each channel has its own input.
    parameter int Backpressure = 0,
    // Whether it counts credits. Without credits as back-pressure, only adaptive routing needs them.
    parameter bit CountsCredits = 1,
    // As in noc_credits.
    parameter int SharedFlits = 0,
    parameter int PrivateFlits = 1,
    parameter int Quota = 0,
    // As in noc_request.
    parameter int Needs = 0,
    parameter int BubbleFlits = 0,
    // Whether a packet is routed only once all of it has come.
    parameter bit StoresPackets = 0,
    // As in noc_channel.
    parameter int RoutingCycles = 0,
    parameter int TurnCycles = 0,
    parameter int VcCycles = 1,
    parameter int SwitchCycles = 1,
    parameter bit Speculative = 0,
    parameter bit HoldsSwitch = 0,
    // Whether a register lies before the switch. All further ones are part of the links.
    parameter bit SwitchRegister = 1,
    // As in noc_allocator and noc_switch_allocator.
    parameter int VcAllocator = 0,
    parameter int VcRounds = 1,
    parameter int SwitchAllocator = 0,
    parameter int SwitchRounds = 1,
    parameter int Speedup = 1,
    // A header's mark is its priority, or if ByAge the cycle since the reset in which it was made.
    parameter int MarkBits = 0,
    parameter bit ByAge = 0,
    // 0 if a header has no length.
    parameter int LengthBits = 0,
    // As in noc_selection, and the first state of the random stream.
    parameter int Choices = 1,
    parameter bit ByBacklog = 0,
    parameter bit ByChance = 0,
    parameter logic [127:0] Seed = 1,
    // As in noc_route. A route is whether the packet turns, and then as in noc_request.
    parameter int Digits = 2,
    parameter int DigitBits = 3,
    parameter int GroupBits = 0,
    parameter int RuleCount = 1,
    parameter logic [RuleCount*(Ports*Vcs+(1<<GroupBits)+(Digits<<DigitBits)+2*(Ports+Vcs)+4)-1:0] Rules = 0
) (
    input  logic                                                      clk_i,
    input  logic                                                      rst_ni,
    // The inputs.
    input  logic [                                     Ports*Vcs-1:0] valid_i,
    input  logic [Ports*(Backpressure == 2 ? Vcs : 1)*(FlitBits+1)-1:0] flit_i,
    output logic [                                     Ports*Vcs-1:0] credit_o,
    output logic [                                     Ports*Vcs-1:0] stop_o,
    // The outputs.
    output logic [                                     Ports*Vcs-1:0] valid_o,
    output logic [                            Ports*(FlitBits+1)-1:0] flit_o,
    input  logic [                                     Ports*Vcs-1:0] credit_i,
    input  logic [                                     Ports*Vcs-1:0] stop_i
);

  localparam int Channels = Ports * Vcs;
  localparam int Width = FlitBits + 1;
  localparam int Writers = Backpressure == 2 ? Vcs : 1;
  localparam int AddressBits = GroupBits + Digits * DigitBits;
  localparam int HeaderBits = MarkBits + LengthBits + AddressBits;
  localparam int RouteBits = 2 * (Ports + Vcs) + 4;
  localparam int BacklogBits = CreditBits + $clog2(Vcs);
  localparam int RankBits = MarkBits > 0 ? MarkBits : 1;
  // A flit that has its channel comes before any that guesses.
  localparam int BidBits = MarkBits > 0 && Speculative ? MarkBits + 1 : RankBits;

  function automatic logic [Channels-1:0] channels_of(input logic [Ports-1:0] port_f,
                                                      input logic [Vcs-1:0] vcs_f);
    for (int p = 0; p < Ports; p++) channels_of[p*Vcs+:Vcs] = port_f[p] ? vcs_f : '0;
  endfunction

  function automatic logic [Vcs-1:0] vcs_of(input int lane);
    for (int v = 0; v < Vcs; v++) vcs_of[v] = v % Speedup == lane;
  endfunction

  function automatic logic [BacklogBits-1:0] backlog_of(input logic [Vcs*CreditBits-1:0] counts_f,
                                                        input logic [CreditBits-1:0] full_f);
    backlog_of = '0;
    for (int v = 0; v < Vcs; v++) begin
      backlog_of = backlog_of + BacklogBits'(full_f) - BacklogBits'(counts_f[v*CreditBits+:CreditBits]);
    end
  endfunction

  // By input channel.
  logic [Channels-1:0] tails, takes, holding, switch_grants, pops;
  logic [Channels*Channels-1:0] vc_requests, vc_grants, taken_channels, used_channels;
  logic [Channels*RankBits*Channels-1:0] vc_urgencies;
  logic [Channels*Ports-1:0] bids, held_ports, used_ports;
  logic [Channels*BidBits-1:0] bid_urgencies;
  // By output channel.
  logic [Channels-1:0] held_q, taken, sent, freed, empty, funded, room, room_later;
  logic [Channels*CreditBits-1:0] credits;
  // By port, and by input of the switch.
  logic [Ports*BacklogBits-1:0] backlogs;
  logic [Ports-1:0] held_outputs;
  logic [Ports*Speedup*Width-1:0] switch_flits;
  logic [Ports*Speedup*Ports-1:0] switch_ports;

  logic [RankBits-1:0] now_q;
  logic [127:0] random_q;

  for (genvar p = 0; p < Ports; p++) begin : g_input
    localparam int Depth = 32'(Depths[16*p+:16]);
    logic [Vcs*CreditBits-1:0] levels;
    logic [Vcs*HeaderBits-1:0] headers;

    if (Depth > 0) begin : g_used
      noc_fifo #(
          .Vcs(Vcs), .Depth(Depth), .SharedFlits(SharedFlits), .Width(Width), .HeaderBits(HeaderBits),
          .Writers(Writers), .Readers(Speedup), .Backpressure(Backpressure),
          .OnFlits(32'(OnFlits[16*p+:16])), .LevelBits(CreditBits)
      ) u_buffers (
          .clk_i, .rst_ni,
          .push_i  (valid_i[p*Vcs+:Vcs]),
          .flit_i  (flit_i[p*Writers*Width+:Writers*Width]),
          .stop_o  (stop_o[p*Vcs+:Vcs]),
          .level_o (levels),
          .header_o(headers),
          .tail_o  (tails[p*Vcs+:Vcs]),
          .read_i  (pops[p*Vcs+:Vcs]),
          .flit_o  (switch_flits[p*Speedup*Width+:Speedup*Width]),
          .pop_i   (pops[p*Vcs+:Vcs]));
    end else begin : g_unused
      logic unused;
      assign unused = ^{valid_i[p*Vcs+:Vcs], flit_i[p*Writers*Width+:Writers*Width]};
      assign {stop_o[p*Vcs+:Vcs], tails[p*Vcs+:Vcs], levels, headers} = 0;
      assign switch_flits[p*Speedup*Width+:Speedup*Width] = 0;
    end

    for (genvar s = 0; s < Speedup; s++) begin : g_lane
      localparam logic [Vcs-1:0] Own = vcs_of(s);
      noc_mux #(.Count(Vcs), .Width(Ports)) u_port (
          .select_i(pops[p*Vcs+:Vcs] & Own), .words_i(used_ports[p*Vcs*Ports+:Vcs*Ports]),
          .word_o(switch_ports[(p*Speedup+s)*Ports+:Ports]));
    end
  end

  for (genvar c = 0; c < Channels; c++) begin : g_channel
    localparam logic [Vcs-1:0] Neighbours = vcs_of(c % Vcs % Speedup);
    logic [CreditBits-1:0] level, flits;
    logic [HeaderBits-1:0] header;
    logic [RouteBits-1:0] looked_up, route_q, route;
    logic [RankBits-1:0] mark_q, mark, urgency;
    logic [Ports-1:0] wanted_port, granted_port, taken_port, port;
    logic [Vcs-1:0] wanted_vcs, vc_grant, granted_vc, taken_vc, vc;
    logic [127:0] random_before, random_after;
    logic asks, active, still_fits;

    assign level = g_input[c/Vcs].levels[c%Vcs*CreditBits+:CreditBits];
    assign header = g_input[c/Vcs].headers[c%Vcs*HeaderBits+:HeaderBits];
    assign flits = LengthBits > 0 ? CreditBits'({16'b0, header} >> AddressBits) : '0;
    assign mark = active ? mark_q : RankBits'({16'b0, header} >> AddressBits + LengthBits);
    assign urgency = MarkBits == 0 ? '0 : ByAge ? now_q - mark : mark;

    noc_route #(
        .Channels(Channels), .Channel(c), .Digits(Digits), .DigitBits(DigitBits),
        .GroupBits(GroupBits), .RouteBits(RouteBits), .RuleCount(RuleCount), .Rules(Rules)
    ) u_route (.address_i(header[AddressBits-1:0]), .route_o(looked_up));

    always_ff @(posedge clk_i) {route_q, mark_q} <= {looked_up, mark};
    assign route = RoutingCycles > 0 ? route_q : looked_up;

    if (c == 0) begin : g_first
      assign random_before = ByChance ? random_q : '0;
    end else begin : g_later
      assign random_before = g_channel[c-1].random_after;
    end

    noc_request #(
        .Ports(Ports), .Vcs(Vcs), .CreditBits(CreditBits), .Needs(Needs), .BubbleFlits(BubbleFlits),
        .JoinsEscape(VcAllocator == 2), .Choices(Choices), .ByBacklog(ByBacklog),
        .BacklogBits(BacklogBits), .ByChance(ByChance)
    ) u_request (
        .asks_i(asks), .route_i(route[RouteBits-2:0]), .flits_i(flits),
        .free_i(~held_q), .empty_i(empty), .credits_i(credits), .backlogs_i(backlogs),
        .random_i(random_before), .random_o(random_after),
        .port_o(wanted_port), .vcs_o(wanted_vcs),
        .granted_port_i(granted_port), .granted_vc_i(granted_vc), .still_fits_o(still_fits));

    assign vc_requests[c*Channels+:Channels] = channels_of(wanted_port, wanted_vcs);
    for (genvar b = 0; b < RankBits; b++) begin : g_bit
      assign vc_urgencies[(c*RankBits+b)*Channels+:Channels] = {Channels{urgency[b]}};
    end
    noc_mux #(.Count(Ports), .Width(Vcs)) u_grant (
        .select_i({Ports{1'b1}}), .words_i(vc_grants[c*Channels+:Channels]), .word_o(vc_grant));

    noc_channel #(
        .Ports(Ports), .Vcs(Vcs), .RoutingCycles(RoutingCycles), .TurnCycles(TurnCycles),
        .VcCycles(VcCycles), .SwitchCycles(SwitchCycles), .Speculative(Speculative),
        .HoldsSwitch(HoldsSwitch), .RoomMayGo(Quota != 0)
    ) u_channel (
        .clk_i, .rst_ni,
        .filled_i(level != '0), .more_i(level >> 1 != '0), .whole_i(!StoresPackets || level >= flits),
        .tail_i(tails[c]), .turns_i(RoutingCycles > 1 ? route[RouteBits-1] : looked_up[RouteBits-1]),
        .asks_o(asks), .wanted_port_i(wanted_port), .wanted_vcs_i(wanted_vcs), .vc_grant_i(vc_grant),
        .granted_port_o(granted_port), .granted_vc_o(granted_vc), .still_fits_i(still_fits),
        .active_o(active), .takes_o(takes[c]), .taken_port_o(taken_port), .taken_vc_o(taken_vc),
        .may_bid_i(VcCycles == 0 ? room_later : room),
        // A "stop" that comes while a switch of several cycles decides is too late for that flit.
        .may_cross_i(Backpressure == 1 && SwitchCycles > 1 ? funded : room_later),
        .may_follow_i(room_later),
        .blocked_i((holding[c/Vcs*Vcs+:Vcs] & Neighbours) != '0 ? '1 : held_outputs),
        .holding_o(holding[c]), .bid_o(bids[c*Ports+:Ports]), .switch_grant_i(switch_grants[c]),
        .pop_o(pops[c]), .port_o(port), .vc_o(vc));

    assign bid_urgencies[c*BidBits+:BidBits] =
        BidBits'(urgency) | BidBits'(Speculative && active) << BidBits - 1;
    assign taken_channels[c*Channels+:Channels] = channels_of(taken_port, taken_vc);
    assign used_channels[c*Channels+:Channels] = channels_of(port, vc);
    assign held_ports[c*Ports+:Ports] = granted_port;
    assign used_ports[c*Ports+:Ports] = port;
  end

  noc_allocator #(
      .Inputs(Channels), .Outputs(Channels), .Kind(VcAllocator), .Rounds(VcRounds),
      .Ranked(MarkBits > 0), .UrgencyBits(RankBits)
  ) u_vc_allocator (
      .clk_i, .rst_ni, .request_i(vc_requests), .urgency_i(vc_urgencies), .grant_o(vc_grants));

  noc_switch_allocator #(
      .Ports(Ports), .Vcs(Vcs), .Speedup(Speedup), .Kind(SwitchAllocator), .Rounds(SwitchRounds),
      .Ranked(MarkBits > 0 || Speculative), .UrgencyBits(BidBits)
  ) u_switch_allocator (
      .clk_i, .rst_ni, .bid_i(bids), .urgency_i(bid_urgencies), .grant_o(switch_grants));

  noc_mux #(.Count(Channels), .Width(Channels)) u_taken (
      .select_i(takes), .words_i(taken_channels), .word_o(taken));
  noc_mux #(.Count(Channels), .Width(Channels)) u_sent (
      .select_i(pops), .words_i(used_channels), .word_o(sent));
  noc_mux #(.Count(Channels), .Width(Channels)) u_freed (
      .select_i(pops & tails), .words_i(used_channels), .word_o(freed));
  noc_mux #(.Count(Channels), .Width(Ports)) u_held (
      .select_i(holding), .words_i(held_ports), .word_o(held_outputs));

  noc_crossbar #(
      .Inputs(Ports * Speedup), .Outputs(Ports), .Vcs(Vcs), .Width(Width), .Registered(SwitchRegister)
  ) u_crossbar (
      .clk_i, .rst_ni, .flit_i(switch_flits), .port_i(switch_ports), .valid_i(sent), .valid_o, .flit_o);

  assign credit_o = CountsCredits || Backpressure == 1 ? pops : '0;

  for (genvar p = 0; p < Ports; p++) begin : g_output
    localparam int Full = 32'(Credits[16*p+:16]);

    noc_credits #(
        .Vcs(Vcs), .Credits(Full), .CreditBits(CreditBits), .Counts(CountsCredits && Full > 0),
        .Stops(Backpressure != 0), .SharedFlits(SharedFlits), .PrivateFlits(PrivateFlits), .Quota(Quota)
    ) u_credits (
        .clk_i, .rst_ni,
        .send_i      (sent[p*Vcs+:Vcs]),
        .credit_i    (credit_i[p*Vcs+:Vcs]),
        .stop_i      (stop_i[p*Vcs+:Vcs]),
        .credits_o   (credits[p*Vcs*CreditBits+:Vcs*CreditBits]),
        .held_i      (held_q[p*Vcs+:Vcs]),
        .room_o      (room[p*Vcs+:Vcs]),
        .held_later_i(held_q[p*Vcs+:Vcs] | taken[p*Vcs+:Vcs]),
        .room_later_o(room_later[p*Vcs+:Vcs]));

    assign backlogs[p*BacklogBits+:BacklogBits] = !ByBacklog ? '0 :
        backlog_of(credits[p*Vcs*CreditBits+:Vcs*CreditBits], CreditBits'(Full));
    for (genvar c = p * Vcs; c < (p + 1) * Vcs; c++) begin : g_vc
      assign empty[c] = credits[c*CreditBits+:CreditBits] == CreditBits'(Full);
      assign funded[c] = credits[c*CreditBits+:CreditBits] != '0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      {held_q, now_q, random_q} <= {{Channels + RankBits{1'b0}}, Seed};
    end else begin
      held_q <= (held_q | taken) & ~freed;
      now_q <= now_q + 1'b1;
      random_q <= g_channel[Channels-1].random_after;
    end
  end

endmodule
