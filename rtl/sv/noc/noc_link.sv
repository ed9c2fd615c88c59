// The registers between a sender and the buffers that it fills. Under valid and ready, each is an
// elastic buffer with two slots for every virtual channel, and each channel has its own wires.
module noc_link #(
    parameter int Vcs = 4,
    // A link has one more bit, which marks a tail.
    parameter int FlitBits = 64,
    // 0 is credits, 1 on/off, and 2 valid and ready.
    parameter int Backpressure = 0,
    // Whether the sender counts credits.
    parameter bit CountsCredits = 1,
    // The registers that a flit passes, and those that a credit does. A "stop" passes one more.
    parameter int FlitRegisters = 1,
    parameter int CreditRegisters = 1
) (
    input  logic              clk_i,
    input  logic              rst_ni,
    // The sender's end.
    input  logic [   Vcs-1:0] valid_i,
    input  logic [FlitBits:0] flit_i,
    output logic [   Vcs-1:0] credit_o,
    output logic [   Vcs-1:0] stop_o,
    // The receiver's end.
    output logic [   Vcs-1:0] valid_o,
    output logic [(Backpressure == 2 ? Vcs : 1)*(FlitBits+1)-1:0] flit_o,
    input  logic [   Vcs-1:0] credit_i,
    input  logic [   Vcs-1:0] stop_i
);

  localparam int Width = FlitBits + 1;

  noc_delay #(.Cycles(CountsCredits ? CreditRegisters : 0), .Width(Vcs)) u_credit (
      .clk_i, .rst_ni, .word_i(CountsCredits ? credit_i : '0), .word_o(credit_o));

  if (Backpressure != 2) begin : g_plain
    noc_delay #(.Cycles(FlitRegisters), .Width(Vcs)) u_valid (
        .clk_i, .rst_ni, .word_i(valid_i), .word_o(valid_o));
    noc_delay #(.Cycles(FlitRegisters), .Width(Width), .Cleared(0)) u_flit (
        .clk_i, .rst_ni, .word_i(flit_i), .word_o(flit_o));
    noc_delay #(.Cycles(Backpressure == 1 ? CreditRegisters + 1 : 0), .Width(Vcs)) u_stop (
        .clk_i, .rst_ni, .word_i(Backpressure == 1 ? stop_i : '0), .word_o(stop_o));
  end else begin : g_elastic
    // Place 0 is the sender, and each other place a buffer.
    for (genvar r = 0; r <= FlitRegisters; r++) begin : g_place
      logic [Vcs-1:0] valid, stop;
      logic [Vcs*Width-1:0] flits;

      if (r == 0) begin : g_sender
        assign {valid, flits} = {valid_i, {Vcs{flit_i}}};
      end else begin : g_buffer
        logic [2*Vcs-1:0] levels, unused;

        noc_fifo #(
            .Vcs(Vcs), .Depth(2), .Width(Width), .Writers(Vcs), .Readers(Vcs), .Backpressure(2),
            .LevelBits(2)
        ) u_buffer (
            .clk_i, .rst_ni, .push_i(g_place[r-1].valid), .flit_i(g_place[r-1].flits),
            .stop_o(g_place[r-1].stop), .level_o(levels), .header_o(unused[0+:Vcs]),
            .tail_o(unused[Vcs+:Vcs]), .read_i({Vcs{1'b1}}), .flit_o(flits), .pop_i(valid));
        for (genvar v = 0; v < Vcs; v++) begin : g_vc
          assign valid[v] = levels[2*v+:2] != '0 && !stop[v];
        end
      end

      if (r == FlitRegisters) begin : g_receiver
        assign {valid_o, flit_o, stop} = {valid, flits, stop_i};
      end
    end
    assign stop_o = g_place[0].stop;
  end

endmodule
