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
    // Whether it counts credits. Without credits as back-pressure, only adaptive routing needs
    // them.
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
    // As in noc_route. A rule ends in Lots routes, among which a packet draws if it has several. A
    // route is whether the packet turns, and then as in noc_request.
    parameter int Lots = 1,
    parameter int Digits = 2,
    parameter int DigitBits = 3,
    parameter int GroupBits = 0,
    parameter int RuleCount = 1,
    parameter logic [RuleCount*(Ports*Vcs+(1<<GroupBits)+(Digits<<DigitBits)+
        Lots*(2*(Ports+Vcs)+4))-1:0] Rules = 0
) (
    input  logic                          clk_i,
    input  logic                          rst_ni,
    // The inputs.
    input  logic [         Ports*Vcs-1:0] valid_i,
    input  logic [Ports*(Backpressure == 2 ? Vcs : 1)*(FlitBits+1)-1:0] flit_i,
    output logic [         Ports*Vcs-1:0] credit_o,
    output logic [         Ports*Vcs-1:0] stop_o,
    // The outputs.
    output logic [         Ports*Vcs-1:0] valid_o,
    output logic [Ports*(FlitBits+1)-1:0] flit_o,
    input  logic [         Ports*Vcs-1:0] credit_i,
    input  logic [         Ports*Vcs-1:0] stop_i
);

  localparam int Channels = Ports * Vcs;
  localparam int Width = FlitBits + 1;
  localparam int Writers = Backpressure == 2 ? Vcs : 1;
  localparam int AddressBits = GroupBits + Digits * DigitBits;
  localparam int HeaderBits = MarkBits + LengthBits + AddressBits;
  localparam int RouteBits = Lots * (2 * (Ports + Vcs) + 4);

  function automatic logic [Ports*Speedup-1:0] in_use(input logic [16*Ports-1:0] sizes_f,
      input int copies_f);
    in_use = '0;
    for (int i = 0; i < Ports * copies_f; i++) in_use[i] = sizes_f[i/copies_f*16+:16] != '0;
  endfunction

  localparam logic [Ports*Speedup-1:0] UsedInputs = in_use(Depths, Speedup);
  localparam logic [Ports*Speedup-1:0] UsedOutputs = in_use(Credits, 1);

  logic [Channels-1:0] tails, pops, sent;
  logic [Channels*CreditBits-1:0] levels;
  logic [Channels*HeaderBits-1:0] headers;
  logic [Channels*RouteBits-1:0] routes;
  logic [Ports*CreditBits-1:0] fulls;
  logic [Ports*Speedup*Width-1:0] switch_flits;
  logic [Ports*Speedup*Ports-1:0] switch_ports;

  for (genvar p = 0; p < Ports; p++) begin : g_input
    localparam int Depth = 32'(Depths[16*p+:16]);

    assign fulls[p*CreditBits+:CreditBits] = Credits[16*p+:CreditBits];

    if (Depth > 0) begin : g_used
      noc_fifo #(
          .Vcs(Vcs), .Depth(Depth), .SharedFlits(SharedFlits), .Width(Width),
          .HeaderBits(HeaderBits), .Writers(Writers), .Readers(Speedup),
          .Backpressure(Backpressure), .OnFlits(32'(OnFlits[16*p+:16])), .LevelBits(CreditBits)
      ) u_buffers (
          .clk_i, .rst_ni, .push_i(valid_i[p*Vcs+:Vcs]),
          .flit_i(flit_i[p*Writers*Width+:Writers*Width]), .stop_o(stop_o[p*Vcs+:Vcs]),
          .level_o(levels[p*Vcs*CreditBits+:Vcs*CreditBits]),
          .header_o(headers[p*Vcs*HeaderBits+:Vcs*HeaderBits]), .tail_o(tails[p*Vcs+:Vcs]),
          .read_i(pops[p*Vcs+:Vcs]), .flit_o(switch_flits[p*Speedup*Width+:Speedup*Width]),
          .pop_i(pops[p*Vcs+:Vcs]));
    end else begin : g_unused
      logic unused;
      assign unused = ^{valid_i[p*Vcs+:Vcs], flit_i[p*Writers*Width+:Writers*Width]};
      assign {stop_o[p*Vcs+:Vcs], tails[p*Vcs+:Vcs]} = 0;
      assign levels[p*Vcs*CreditBits+:Vcs*CreditBits] = 0;
      assign headers[p*Vcs*HeaderBits+:Vcs*HeaderBits] = 0;
      assign switch_flits[p*Speedup*Width+:Speedup*Width] = 0;
    end
  end

  for (genvar c = 0; c < Channels; c++) begin : g_channel
    noc_route #(
        .Channels(Channels), .Channel(c), .Digits(Digits), .DigitBits(DigitBits),
        .GroupBits(GroupBits), .RouteBits(RouteBits), .RuleCount(RuleCount), .Rules(Rules)
    ) u_route (
        .address_i(headers[c*HeaderBits+:AddressBits]), .route_o(routes[c*RouteBits+:RouteBits]));
  end

  noc_control #(
      .Ports(Ports), .Vcs(Vcs), .CreditBits(CreditBits), .Backpressure(Backpressure),
      .CountsCredits(CountsCredits), .SharedFlits(SharedFlits), .PrivateFlits(PrivateFlits),
      .Quota(Quota), .Needs(Needs), .BubbleFlits(BubbleFlits), .StoresPackets(StoresPackets),
      .RoutingCycles(RoutingCycles), .TurnCycles(TurnCycles), .VcCycles(VcCycles),
      .SwitchCycles(SwitchCycles), .Speculative(Speculative), .HoldsSwitch(HoldsSwitch),
      .VcAllocator(VcAllocator), .VcRounds(VcRounds), .SwitchAllocator(SwitchAllocator),
      .SwitchRounds(SwitchRounds), .Speedup(Speedup), .MarkBits(MarkBits), .ByAge(ByAge),
      .LengthBits(LengthBits), .Choices(Choices), .ByBacklog(ByBacklog), .ByChance(ByChance),
      .Lots(Lots), .HeaderBits(HeaderBits)
  ) u_control (
      .clk_i, .rst_ni, .full_i(fulls), .seed_i(Seed), .level_i(levels), .tail_i(tails),
      .header_i(headers), .route_i(routes), .pop_o(pops), .port_o(switch_ports), .send_o(sent),
      .credit_i, .stop_i);

  noc_crossbar #(
      .Inputs(Ports * Speedup), .Outputs(Ports), .Vcs(Vcs), .Width(Width),
      .Registered(SwitchRegister), .UsedInputs(UsedInputs), .UsedOutputs(UsedOutputs[Ports-1:0])
  ) u_crossbar (
      .clk_i, .rst_ni, .flit_i(switch_flits), .port_i(switch_ports), .valid_i(sent), .valid_o,
      .flit_o);

  assign credit_o = CountsCredits || Backpressure == 1 ? pops : '0;

endmodule
