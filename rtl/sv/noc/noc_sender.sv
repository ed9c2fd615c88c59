// The sending half of a network interface. It takes packets from a node by valid and ready, one
// stream for each class of traffic, gives each a header and a virtual channel, and sends one flit
// in a cycle: the most urgent that has room, and among equals in turn.
module noc_sender #(
    parameter int Classes = 1,
    parameter int Vcs = 4,
    // If the data is as wide as a flit, the header takes the place of its lowest bits in a head.
    // Otherwise the header lies below it.
    parameter int DataBits = 64,
    parameter int FlitBits = 64,
    // Of a node's number, and 16 bits with the number of values of each of its coordinates.
    parameter int NodeBits = 6,
    parameter int Digits = 2,
    parameter logic [16*Digits-1:0] Sides = {Digits{16'd8}},
    // The header, as in noc_router.
    parameter int DigitBits = 3,
    parameter int GroupBits = 0,
    parameter int LengthBits = 0,
    parameter int MarkBits = 0,
    parameter bit ByAge = 0,
    // 4 bits for each class.
    parameter logic [4*Classes-1:0] Priorities = 0,
    // The kinds of packet that it tells apart, and the destinations if they choose the channel.
    parameter int Kinds = 1,
    parameter int Flows = 1,
    // By class and kind, 16 bits with the group, and by destination too, the channels.
    parameter logic [16*Classes*Kinds-1:0] Groups = 0,
    parameter logic [Classes*Kinds*Flows*Vcs-1:0] Channels = {Classes * Kinds * Flows * Vcs{1'b1}},
    // As in noc_credits, noc_request and noc_channel.
    parameter int Credits = 8,
    parameter int CreditBits = 4,
    parameter bit Stops = 0,
    parameter int SharedFlits = 0,
    parameter int PrivateFlits = 1,
    parameter int Quota = 0,
    parameter int Needs = 0,
    parameter bit HoldsSwitch = 0
) (
    input  logic                          clk_i,
    input  logic                          rst_ni /*verilator public_flat_rd*/,
    // The node's streams. The last four are read with a packet's first flit, if at all.
    input  logic [           Classes-1:0] valid_i /*verilator public_flat_rd*/,
    output logic [           Classes-1:0] ready_o /*verilator public_flat_rd*/,
    input  logic [           Classes-1:0] last_i /*verilator public_flat_rd*/,
    input  logic [  Classes*DataBits-1:0] data_i /*verilator public_flat_rd*/,
    input  logic [  Classes*NodeBits-1:0] dest_i /*verilator public_flat_rd*/,
    input  logic [         Classes*3-1:0] kind_i /*verilator public_flat_rd*/,
    input  logic [Classes*CreditBits-1:0] flits_i /*verilator public_flat_rd*/,
    input  logic [        Classes*16-1:0] cycle_i /*verilator public_flat_rd*/,
    // The link.
    output logic [               Vcs-1:0] valid_o /*verilator public_flat_rd*/,
    output logic [            FlitBits:0] flit_o /*verilator public_flat_rd*/,
    input  logic [               Vcs-1:0] credit_i /*verilator public_flat_rd*/,
    input  logic [               Vcs-1:0] stop_i /*verilator public_flat_rd*/
);
  // As in noc_control.
  /*verilator no_inline_module*/

  localparam int AddressBits = GroupBits + Digits * DigitBits;
  localparam int HeaderBits = MarkBits + LengthBits + AddressBits;
  localparam int RankBits = MarkBits > 0 ? MarkBits : 1;

  function automatic int stride_of(input int digit);
    stride_of = 1;
    for (int d = 0; d < digit; d++) stride_of = stride_of * 32'(Sides[16*d+:16]);
  endfunction

  logic [Vcs-1:0] held, room, unused_room;
  logic [Vcs*CreditBits-1:0] credits;
  logic [CreditBits+$clog2(Vcs)-1:0] unused_backlog;
  logic [Classes-1:0] able, begun, last_q, turn;
  logic [Classes*Vcs-1:0] vcs, own_vcs;
  logic [Classes*(FlitBits+1)-1:0] flits;
  logic [Classes*RankBits-1:0] urgencies, planes;
  logic [RankBits-1:0] now_q, horizon;

  // As in noc_control.
  assign horizon = now_q | {RankBits{1'b1}} >> 2;

  noc_credits #(
      .Vcs(Vcs), .CreditBits(CreditBits), .Counts(!Stops), .Stops(Stops),
      .SharedFlits(SharedFlits), .PrivateFlits(PrivateFlits), .Quota(Quota)
  ) u_credits (
      .clk_i, .rst_ni, .full_i(CreditBits'(Credits)), .send_i(valid_o), .credit_i, .stop_i,
      .credits_o(credits), .backlog_o(unused_backlog), .held_i(held), .room_o(room),
      .held_later_i(held), .room_later_o(unused_room));

  for (genvar c = 0; c < Classes; c++) begin : g_class
    logic [NodeBits-1:0] dest;
    logic [Digits*DigitBits-1:0] coordinates;
    logic [CreditBits-1:0] length;
    logic [RankBits-1:0] mark_q, mark;
    logic [HeaderBits-1:0] header;
    logic [FlitBits-1:0] body;
    logic [Vcs-1:0] vc_q, fitting, allowed, next_vc;
    logic [Classes-1:0] before_it, rivals;
    logic begun_q, has_vc_q;
    int entry;

    assign dest = dest_i[c*NodeBits+:NodeBits];
    assign length = flits_i[c*CreditBits+:CreditBits];
    assign entry = c * Kinds + (Kinds > 1 ? 32'(kind_i[3*c+:3]) : 0);
    assign mark =
        !ByAge ? RankBits'(Priorities[4*c+:4]) : begun_q ? mark_q : RankBits'(cycle_i[16*c+:16]);
    assign urgencies[c*RankBits+:RankBits] = MarkBits == 0 ? '0 : ByAge ? horizon - mark : mark;

    for (genvar d = 0; d < Digits; d++) begin : g_digit
      localparam int Stride = stride_of(d);
      assign coordinates[d*DigitBits+:DigitBits] =
          DigitBits'({1'b0, dest} / (NodeBits + 1)'(Stride) % (NodeBits + 1)'(Sides[16*d+:16]));
    end
    assign header =
        HeaderBits'(coordinates) | HeaderBits'(Groups[16*entry+:16]) << Digits * DigitBits |
        (LengthBits > 0 ? HeaderBits'(length) << AddressBits : '0) |
        HeaderBits'(mark) << AddressBits + LengthBits;
    assign body = FlitBits'(data_i[c*DataBits+:DataBits]) << FlitBits - DataBits;
    assign flits[c*(FlitBits+1)+:FlitBits+1] =
        {last_i[c], begun_q ? body : body >> HeaderBits << HeaderBits | FlitBits'(header)};

    for (genvar v = 0; v < Vcs; v++) begin : g_vc
      assign fitting[v] = room[v] && !held[v] && (Needs == 0 ||
          credits[v*CreditBits+:CreditBits] >= (Needs == 1 ? length : CreditBits'(Credits)));
    end
    assign allowed = Channels[(entry*Flows+(Flows > 1 ? 32'(dest) : 0))*Vcs+:Vcs];
    noc_arbiter #(.Width(Vcs)) u_vc (
        .request_i(fitting & allowed), .urgency_i({Vcs{1'b0}}), .turn_i(vc_q ^ -vc_q),
        .grant_o(next_vc));

    assign vcs[c*Vcs+:Vcs] = has_vc_q ? vc_q : next_vc;
    assign own_vcs[c*Vcs+:Vcs] = vc_q;
    assign begun[c] = begun_q;
    assign able[c] = valid_i[c] && (vcs[c*Vcs+:Vcs] & (begun_q ? room : fitting)) != '0;

    // A head keeps the channel that it found, unless a class that is as urgent was asked before it.
    assign before_it = turn[c] ? turn & Classes'((1 << c) - 1) : turn | Classes'((1 << c) - 1);
    for (genvar r = 0; r < Classes; r++) begin : g_rival
      assign rivals[r] =
          able[r] && urgencies[r*RankBits+:RankBits] >= urgencies[c*RankBits+:RankBits];
    end

    always_ff @(posedge clk_i) begin
      mark_q <= mark;
      if (!rst_ni) begin
        {begun_q, has_vc_q, vc_q} <= '0;
      end else begin
        if (able[c] && (rivals & before_it) == '0) {has_vc_q, vc_q} <= {1'b1, vcs[c*Vcs+:Vcs]};
        if (ready_o[c]) {has_vc_q, begun_q} <= {2{!last_i[c]}};
      end
    end
  end

  assign turn = last_q ^ -last_q | (HoldsSwitch ? last_q & begun : '0);

  noc_transpose #(.Rows(Classes), .Columns(RankBits)) u_planes (
      .rows_i(urgencies), .columns_o(planes));
  noc_arbiter #(.Width(Classes), .Ranked(MarkBits > 0), .UrgencyBits(RankBits)) u_class (
      .request_i(able), .urgency_i(planes), .turn_i(turn), .grant_o(ready_o));
  noc_mux #(.Count(Classes), .Width(Vcs)) u_held (
      .select_i(begun), .words_i(own_vcs), .word_o(held));
  noc_mux #(.Count(Classes), .Width(Vcs)) u_valid (
      .select_i(ready_o), .words_i(vcs), .word_o(valid_o));
  noc_mux #(.Count(Classes), .Width(FlitBits + 1)) u_flit (
      .select_i(Classes == 1 ? '1 : ready_o), .words_i(flits), .word_o(flit_o));

  always_ff @(posedge clk_i) begin
    now_q <= rst_ni ? now_q + 1'b1 : '0;
    if (!rst_ni) last_q <= Classes'(1);
    else if (ready_o != '0) last_q <= ready_o;
  end

endmodule
