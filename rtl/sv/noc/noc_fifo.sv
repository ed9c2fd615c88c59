// The buffers of one port: a queue of flits for each virtual channel, in slots of its own or in
// shared ones. A flit that is pushed in one cycle can leave in the next.
module noc_fifo #(
    parameter int Vcs = 4,
    // The most flits of one channel.
    parameter int Depth = 8,
    // The slots that the channels share, or 0 if each has Depth of its own.
    parameter int SharedFlits = 0,
    // Of a flit with its mark of a tail, which is the highest bit, and of a header in the lowest.
    parameter int Width = 65,
    parameter int HeaderBits = 1,
    // Channel v is written from word v % Writers, and read into word v % Readers.
    parameter int Writers = 1,
    parameter int Readers = 1,
    // 0 is credits, 1 on/off, and 2 valid and ready.
    parameter int Backpressure = 0,
    // Under on/off, a channel says "stop" while it keeps more flits than this.
    parameter int OnFlits = 0,
    // They must be enough to count Depth.
    parameter int LevelBits = 4
) (
    input  logic                      clk_i,
    input  logic                      rst_ni /*verilator public_flat_rd*/,
    input  logic [           Vcs-1:0] push_i /*verilator public_flat_rd*/,
    input  logic [ Writers*Width-1:0] flit_i /*verilator public_flat_rd*/,
    output logic [           Vcs-1:0] stop_o /*verilator public_flat_rd*/,
    // How many flits each channel holds, and what its first one says.
    output logic [ Vcs*LevelBits-1:0] level_o /*verilator public_flat_rd*/,
    output logic [Vcs*HeaderBits-1:0] header_o /*verilator public_flat_rd*/,
    output logic [           Vcs-1:0] tail_o /*verilator public_flat_rd*/,
    // At most one channel of each reader.
    input  logic [           Vcs-1:0] read_i /*verilator public_flat_rd*/,
    output logic [ Readers*Width-1:0] flit_o /*verilator public_flat_rd*/,
    input  logic [           Vcs-1:0] pop_i /*verilator public_flat_rd*/
);
  // As in noc_control.
  /*verilator no_inline_module*/

  localparam int PlaceBits = Depth > 1 ? $clog2(Depth) : 1;
  localparam logic [PlaceBits-1:0] Last = PlaceBits'(Depth - 1);

  function automatic logic [Vcs-1:0] read_by(input int reader);
    for (int v = 0; v < Vcs; v++) read_by[v] = v % Readers == reader;
  endfunction

  // The places in each queue of its first flit, and of the next that comes.
  logic [Vcs*PlaceBits-1:0] firsts, ends;

  for (genvar v = 0; v < Vcs; v++) begin : g_vc
    logic [PlaceBits-1:0] first_q, end_q;
    logic [LevelBits-1:0] level_q;

    assign firsts[v*PlaceBits+:PlaceBits] = first_q;
    assign ends[v*PlaceBits+:PlaceBits] = end_q;
    assign level_o[v*LevelBits+:LevelBits] = level_q;
    assign stop_o[v] = Backpressure == 2 ? level_q == LevelBits'(Depth) :
        Backpressure == 1 && (pop_i[v] ? 32'(level_q) > OnFlits + 1 : 32'(level_q) > OnFlits);

    always_ff @(posedge clk_i) begin
      if (!rst_ni) begin
        first_q <= '0;
        end_q   <= '0;
        level_q <= '0;
      end else begin
        if (push_i[v]) end_q <= end_q == Last ? '0 : end_q + 1'b1;
        if (pop_i[v]) first_q <= first_q == Last ? '0 : first_q + 1'b1;
        if (push_i[v] != pop_i[v]) level_q <= push_i[v] ? level_q + 1'b1 : level_q - 1'b1;
      end
    end
  end

  if (SharedFlits == 0) begin : g_private
    logic [Vcs*Width-1:0] fronts;

    for (genvar v = 0; v < Vcs; v++) begin : g_vc
      logic [Width-1:0] slots_q[Depth];
      logic [Width-1:0] front;

      always_ff @(posedge clk_i) begin
        if (push_i[v]) slots_q[ends[v*PlaceBits+:PlaceBits]] <= flit_i[v%Writers*Width+:Width];
      end

      assign front = slots_q[firsts[v*PlaceBits+:PlaceBits]];
      assign fronts[v*Width+:Width] = front;
      assign header_o[v*HeaderBits+:HeaderBits] = front[HeaderBits-1:0];
      assign tail_o[v] = front[Width-1];
    end

    for (genvar r = 0; r < Readers; r++) begin : g_reader
      localparam logic [Vcs-1:0] Own = read_by(r);
      noc_mux #(.Count(Vcs), .Width(Width)) u_read (
          .select_i(read_i & Own), .words_i(fronts), .word_o(flit_o[r*Width+:Width]));
    end
  end else begin : g_shared
    // A slot notes its flit's channel and place, by which the first of each queue is found.
    logic [SharedFlits-1:0] empty, filling;
    logic [SharedFlits*Width-1:0] flits;
    logic [SharedFlits*(HeaderBits+1)-1:0] marks;
    logic [SharedFlits*Vcs-1:0] leading;
    logic [Vcs*SharedFlits-1:0] fronts;
    logic [PlaceBits-1:0] place;

    assign filling = empty & -empty;
    noc_mux #(.Count(Vcs), .Width(PlaceBits)) u_place (
        .select_i(push_i), .words_i(ends), .word_o(place));

    for (genvar s = 0; s < SharedFlits; s++) begin : g_slot
      logic [Width-1:0] flit_q;
      logic [Vcs-1:0] vc_q;
      logic [PlaceBits-1:0] place_q;

      assign empty[s] = vc_q == '0;
      assign flits[s*Width+:Width] = flit_q;
      assign marks[s*(HeaderBits+1)+:HeaderBits+1] = {flit_q[Width-1], flit_q[HeaderBits-1:0]};
      for (genvar v = 0; v < Vcs; v++) begin : g_vc
        assign leading[s*Vcs+v] = vc_q[v] && place_q == firsts[v*PlaceBits+:PlaceBits];
      end

      always_ff @(posedge clk_i) begin
        if (filling[s] && push_i != '0) {flit_q, place_q} <= {flit_i, place};
        if (!rst_ni || (leading[s*Vcs+:Vcs] & pop_i) != '0) vc_q <= '0;
        else if (filling[s]) vc_q <= push_i;
      end
    end

    noc_transpose #(.Rows(SharedFlits), .Columns(Vcs)) u_fronts (
        .rows_i(leading), .columns_o(fronts));

    for (genvar v = 0; v < Vcs; v++) begin : g_vc
      noc_mux #(.Count(SharedFlits), .Width(HeaderBits + 1)) u_marks (
          .select_i(fronts[v*SharedFlits+:SharedFlits]), .words_i(marks),
          .word_o({tail_o[v], header_o[v*HeaderBits+:HeaderBits]}));
    end

    for (genvar r = 0; r < Readers; r++) begin : g_reader
      localparam logic [Vcs-1:0] Own = read_by(r);
      logic [SharedFlits-1:0] slot;
      noc_mux #(.Count(Vcs), .Width(SharedFlits)) u_slot (
          .select_i(read_i & Own), .words_i(fronts), .word_o(slot));
      noc_mux #(.Count(SharedFlits), .Width(Width)) u_read (
          .select_i(slot), .words_i(flits), .word_o(flit_o[r*Width+:Width]));
    end
  end

endmodule
