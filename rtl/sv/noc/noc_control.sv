// All decisions of a router: which packet gets which output channel, and which flit crosses the
// switch. It holds no flit, and what differs between routers comes in on pins.
module noc_control #(
    // As in noc_router.
    parameter int Ports = 5,
    parameter int Vcs = 4,
    parameter int CreditBits = 4,
    parameter int Backpressure = 0,
    parameter bit CountsCredits = 1,
    parameter int SharedFlits = 0,
    parameter int PrivateFlits = 1,
    parameter int Quota = 0,
    parameter int Needs = 0,
    parameter int BubbleFlits = 0,
    parameter bit StoresPackets = 0,
    parameter int RoutingCycles = 0,
    parameter int TurnCycles = 0,
    parameter int VcCycles = 1,
    parameter int SwitchCycles = 1,
    parameter bit Speculative = 0,
    parameter bit HoldsSwitch = 0,
    parameter int VcAllocator = 0,
    parameter int VcRounds = 1,
    parameter int SwitchAllocator = 0,
    parameter int SwitchRounds = 1,
    parameter int Speedup = 1,
    parameter int MarkBits = 0,
    parameter bit ByAge = 0,
    parameter int LengthBits = 0,
    parameter int Choices = 1,
    parameter bit ByBacklog = 0,
    parameter bit ByChance = 0,
    parameter int Lots = 1,
    parameter int HeaderBits = 6
) (
    input  logic                                        clk_i,
    input  logic                                        rst_ni /*verilator public_flat_rd*/,
    // Constants: the credits of each output whose buffers are empty, and the first random state.
    input  logic [                Ports*CreditBits-1:0] full_i /*verilator public_flat_rd*/,
    input  logic [                               127:0] seed_i /*verilator public_flat_rd*/,
    // By input channel: how many flits it holds, what its first says, and whether that leaves.
    input  logic [            Ports*Vcs*CreditBits-1:0] level_i /*verilator public_flat_rd*/,
    input  logic [                       Ports*Vcs-1:0] tail_i /*verilator public_flat_rd*/,
    input  logic [            Ports*Vcs*HeaderBits-1:0] header_i /*verilator public_flat_rd*/,
    input  logic [Ports*Vcs*Lots*(2*(Ports+Vcs)+4)-1:0] route_i /*verilator public_flat_rd*/,
    output logic [                       Ports*Vcs-1:0] pop_o /*verilator public_flat_rd*/,
    // By input of the switch, the output that its flit goes to.
    output logic [             Ports*Speedup*Ports-1:0] port_o /*verilator public_flat_rd*/,
    // By output channel.
    output logic [                       Ports*Vcs-1:0] send_o /*verilator public_flat_rd*/,
    input  logic [                       Ports*Vcs-1:0] credit_i /*verilator public_flat_rd*/,
    input  logic [                       Ports*Vcs-1:0] stop_i /*verilator public_flat_rd*/
);
  // With this and the public pins, Verilator compiles one copy of the code for all instances. A
  // function that is called while it runs would prevent that.
  /*verilator no_inline_module*/

  localparam int Channels = Ports * Vcs;
  localparam int RouteBits = 2 * (Ports + Vcs) + 4;
  localparam int BacklogBits = CreditBits + $clog2(Vcs);
  localparam int RankBits = MarkBits > 0 ? MarkBits : 1;
  // A flit that has its channel comes before any that guesses.
  localparam int BidBits = MarkBits > 0 && Speculative ? MarkBits + 1 : RankBits;

  function automatic logic [Vcs-1:0] vcs_of(input int lane);
    for (int v = 0; v < Vcs; v++) vcs_of[v] = v % Speedup == lane;
  endfunction

  // By input channel.
  logic [Channels-1:0] takes, holding, switch_grants, pops;
  logic [Channels*Channels-1:0] vc_requests, vc_grants, taken_channels, used_channels;
  logic [Channels*RankBits-1:0] vc_urgencies;
  logic [Channels*Ports-1:0] bids, held_ports, used_ports;
  logic [Channels*BidBits-1:0] bid_urgencies;
  // By output channel.
  logic [Channels-1:0] held_q, taken, sent, freed, empty, funded, room, room_later;
  logic [Channels*CreditBits-1:0] credits;
  // By port.
  logic [Ports*BacklogBits-1:0] backlogs;
  logic [Ports-1:0] held_outputs;

  logic [RankBits-1:0] now_q, horizon;

  // Ages count up to the end of this quarter of the counter's range, so that only two bits
  // subtract.
  assign horizon = now_q | {RankBits{1'b1}} >> 2;

  logic [127:0] random_q;

  for (genvar i = 0; i < Ports * Speedup; i++) begin : g_switch_input
    localparam logic [Vcs-1:0] Own = vcs_of(i % Speedup);
    noc_mux #(.Count(Vcs), .Width(Ports)) u_port (
        .select_i(pops[i/Speedup*Vcs+:Vcs] & Own),
        .words_i(used_ports[i/Speedup*Vcs*Ports+:Vcs*Ports]), .word_o(port_o[i*Ports+:Ports]));
  end

  for (genvar c = 0; c < Channels; c++) begin : g_channel
    localparam logic [Vcs-1:0] Neighbours = vcs_of(c % Vcs % Speedup);
    logic [CreditBits-1:0] level, flits;
    logic [HeaderBits-1:0] header;
    logic [RouteBits-1:0] looked_up, route_q, route;
    logic [RankBits-1:0] mark_q, mark, urgency;
    logic [Ports-1:0] wanted_port, granted_port, taken_port, port;
    logic [Vcs-1:0] wanted_vcs, vc_grant, granted_vc, taken_vc, vc;
    logic [127:0] random_before, random_routed, random_after;
    logic routes, asks, active, still_fits;

    assign level = level_i[c*CreditBits+:CreditBits];
    assign header = header_i[c*HeaderBits+:HeaderBits];
    assign flits =
        LengthBits > 0 ? CreditBits'({16'b0, header} >> HeaderBits - MarkBits - LengthBits) : '0;
    assign mark = active ? mark_q : RankBits'({16'b0, header} >> HeaderBits - MarkBits);
    assign urgency = MarkBits == 0 ? '0 : ByAge ? horizon - mark : mark;

    always_ff @(posedge clk_i) {route_q, mark_q} <= {looked_up, mark};
    assign route = RoutingCycles > 0 ? route_q : looked_up;

    if (c == 0) begin : g_first
      assign random_before = ByChance || Lots > 1 ? random_q : '0;
    end else begin : g_later
      assign random_before = g_channel[c-1].random_after;
    end

    if (Lots > 1) begin : g_lottery
      noc_lottery #(.Lots(Lots), .RouteBits(RouteBits)) u_lottery (
          .clk_i, .rst_ni, .routes_i(route_i[c*Lots*RouteBits+:Lots*RouteBits]),
          .route_o(looked_up), .routes_now_i(routes), .takes_i(takes[c]), .random_i(random_before),
          .random_o(random_routed));
    end else begin : g_one_route
      logic unused;
      assign unused = routes;
      assign looked_up = route_i[c*RouteBits+:RouteBits];
      assign random_routed = random_before;
    end

    noc_request #(
        .Ports(Ports), .Vcs(Vcs), .CreditBits(CreditBits), .Needs(Needs),
        .BubbleFlits(BubbleFlits), .JoinsEscape(VcAllocator == 2), .Choices(Choices),
        .ByBacklog(ByBacklog), .BacklogBits(BacklogBits), .ByChance(ByChance)
    ) u_request (
        .asks_i(asks), .route_i(route[RouteBits-2:0]), .flits_i(flits), .free_i(~held_q),
        .empty_i(empty), .credits_i(credits), .backlogs_i(backlogs), .random_i(random_routed),
        .random_o(random_after), .port_o(wanted_port), .vcs_o(wanted_vcs),
        .granted_port_i(granted_port), .granted_vc_i(granted_vc), .still_fits_o(still_fits));

    assign vc_urgencies[c*RankBits+:RankBits] = urgency;
    noc_mux #(.Count(Ports), .Width(Vcs)) u_grant (
        .select_i({Ports{1'b1}}), .words_i(vc_grants[c*Channels+:Channels]), .word_o(vc_grant));

    // A "stop" that comes while a switch of several cycles decides is too late for that flit.
    noc_channel #(
        .Ports(Ports), .Vcs(Vcs), .RoutingCycles(RoutingCycles), .TurnCycles(TurnCycles),
        .VcCycles(VcCycles), .SwitchCycles(SwitchCycles), .Speculative(Speculative),
        .HoldsSwitch(HoldsSwitch), .RoomMayGo(Quota != 0)
    ) u_channel (
        .clk_i, .rst_ni, .filled_i(level != '0), .more_i(level >> 1 != '0),
        .whole_i(!StoresPackets || level >= flits), .tail_i(tail_i[c]),
        .turns_i(RoutingCycles > 1 ? route[RouteBits-1] : looked_up[RouteBits-1]),
        .routes_o(routes), .asks_o(asks), .wanted_port_i(wanted_port), .wanted_vcs_i(wanted_vcs),
        .vc_grant_i(vc_grant), .granted_port_o(granted_port), .granted_vc_o(granted_vc),
        .still_fits_i(still_fits), .active_o(active), .takes_o(takes[c]),
        .taken_port_o(taken_port), .taken_vc_o(taken_vc),
        .may_bid_i(VcCycles == 0 ? room_later : room),
        .may_cross_i(Backpressure == 1 && SwitchCycles > 1 ? funded : room_later),
        .may_follow_i(room_later),
        .blocked_i((holding[c/Vcs*Vcs+:Vcs] & Neighbours) != '0 ? '1 : held_outputs),
        .holding_o(holding[c]), .bid_o(bids[c*Ports+:Ports]), .switch_grant_i(switch_grants[c]),
        .pop_o(pops[c]), .port_o(port), .vc_o(vc));

    assign bid_urgencies[c*BidBits+:BidBits] =
        BidBits'(urgency) | BidBits'(Speculative && active) << BidBits - 1;
    logic [Channels-1:0] wanted_row, taken_row, used_row;
    for (genvar p = 0; p < Ports; p++) begin : g_port
      assign wanted_row[p*Vcs+:Vcs] = wanted_port[p] ? wanted_vcs : '0;
      assign taken_row[p*Vcs+:Vcs] = taken_port[p] ? taken_vc : '0;
      assign used_row[p*Vcs+:Vcs] = port[p] ? vc : '0;
    end
    assign vc_requests[c*Channels+:Channels] = wanted_row;
    assign taken_channels[c*Channels+:Channels] = taken_row;
    assign used_channels[c*Channels+:Channels] = used_row;
    assign held_ports[c*Ports+:Ports] = granted_port;
    assign used_ports[c*Ports+:Ports] = port;
  end

  noc_allocator #(
      .Inputs(Channels), .Outputs(Channels), .Kind(VcAllocator), .Rounds(VcRounds),
      .Ranked(MarkBits > 0), .UrgencyBits(RankBits), .ByInput(1)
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
      .select_i(pops & tail_i), .words_i(used_channels), .word_o(freed));
  noc_mux #(.Count(Channels), .Width(Ports)) u_held (
      .select_i(holding), .words_i(held_ports), .word_o(held_outputs));

  assign {pop_o, send_o} = {pops, sent};

  for (genvar p = 0; p < Ports; p++) begin : g_output
    logic [CreditBits-1:0] full;
    assign full = full_i[p*CreditBits+:CreditBits];

    noc_credits #(
        .Vcs(Vcs), .CreditBits(CreditBits), .Counts(CountsCredits), .Stops(Backpressure != 0),
        .SharedFlits(SharedFlits), .PrivateFlits(PrivateFlits), .Quota(Quota)
    ) u_credits (
        .clk_i, .rst_ni, .full_i(full), .send_i(sent[p*Vcs+:Vcs]), .credit_i(credit_i[p*Vcs+:Vcs]),
        .stop_i(stop_i[p*Vcs+:Vcs]), .credits_o(credits[p*Vcs*CreditBits+:Vcs*CreditBits]),
        .backlog_o(backlogs[p*BacklogBits+:BacklogBits]), .held_i(held_q[p*Vcs+:Vcs]),
        .room_o(room[p*Vcs+:Vcs]), .held_later_i(held_q[p*Vcs+:Vcs] | taken[p*Vcs+:Vcs]),
        .room_later_o(room_later[p*Vcs+:Vcs]));

    for (genvar c = p * Vcs; c < (p + 1) * Vcs; c++) begin : g_vc
      assign empty[c] = credits[c*CreditBits+:CreditBits] == full;
      assign funded[c] = credits[c*CreditBits+:CreditBits] != '0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      {held_q, now_q, random_q} <= {{Channels + RankBits{1'b0}}, seed_i};
    end else begin
      held_q <= (held_q | taken) & ~freed;
      now_q <= now_q + 1'b1;
      random_q <= g_channel[Channels-1].random_after;
    end
  end

endmodule
