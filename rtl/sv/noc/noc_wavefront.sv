// A wavefront allocator. The diagonals of the requests are granted in turn, one level of urgency
// after the other, and each allocation starts one diagonal later. The requests are rotated to meet
// a fixed wave, so that there is no combinational loop.
module noc_wavefront #(
    parameter int Inputs = 5,
    // At most as many as there are inputs.
    parameter int Outputs = 5,
    // Whether urgency counts, and its bits.
    parameter bit Ranked = 0,
    parameter int UrgencyBits = 1,
    // Whether all requests of an input are equally urgent, so that one bit stands for a row.
    parameter bit ByInput = 0
) (
    input  logic                      clk_i,
    input  logic                      rst_ni,
    // As in noc_separable.
    input  logic [Inputs*Outputs-1:0] request_i,
    input  logic [Inputs*UrgencyBits*(ByInput ? 1 : Outputs)-1:0] urgency_i,
    output logic [Inputs*Outputs-1:0] grant_o
);
  /*verilator inline_module*/

  localparam int Size = Inputs;
  localparam int Levels = Ranked ? 1 << UrgencyBits : 1;
  localparam int DiagonalBits = $clog2(Size + 1);

  logic [DiagonalBits-1:0] diagonal_q;
  // By level and input: the requests and the grants, with a bit for each diagonal from the first
  // on.
  logic [Levels*Size*Size-1:0] row_requests, row_grants;
  // By diagonal, with a bit for each level and input.
  logic [Size*Levels*Size-1:0] diagonal_requests, diagonal_grants;

  for (genvar i = 0; i < Inputs; i++) begin : g_input
    logic [Levels*Size-1:0] grants;
    logic [Size-1:0] granted, unskewed;

    for (genvar l = 0; l < Levels; l++) begin : g_level
      logic [UrgencyBits*Outputs-1:0] differences;
      logic [Outputs-1:0] others;
      logic [Size-1:0] skewed;

      for (genvar b = 0; b < UrgencyBits; b++) begin : g_bit
        localparam int Row = ByInput ? 1 : Outputs;
        assign differences[b*Outputs+:Outputs] =
            {Outputs / Row{urgency_i[(i*UrgencyBits+b)*Row+:Row]}} ^ {Outputs{(l >> b) % 2 == 0}};
      end
      noc_mux #(.Count(UrgencyBits), .Width(Outputs)) u_others (
          .select_i({UrgencyBits{Ranked}}), .words_i(differences), .word_o(others));

      assign skewed = Size'({2{Size'({request_i[i*Outputs+:Outputs] & ~others})}} >> Size - i);
      assign row_requests[(l*Size+i)*Size+:Size] = Size'({2{skewed}} >> diagonal_q);
      assign grants[l*Size+:Size] = row_grants[(l*Size+i)*Size+:Size];
    end

    noc_mux #(.Count(Levels), .Width(Size)) u_granted (
        .select_i({Levels{1'b1}}), .words_i(grants), .word_o(granted));
    assign unskewed = Size'({2{granted}} >> i);
    assign grant_o[i*Outputs+:Outputs] = Outputs'({2{unskewed}} << diagonal_q >> Size);
  end

  noc_transpose #(.Rows(Levels * Size), .Columns(Size)) u_there (
      .rows_i(row_requests), .columns_o(diagonal_requests));
  noc_transpose #(.Rows(Size), .Columns(Levels * Size)) u_back (
      .rows_i(diagonal_grants), .columns_o(row_grants));

  // From one diagonal to the next, each input meets the output that the input before it met.
  for (genvar s = 0; s < Levels * Size; s++) begin : g_step
    localparam int Place = (s % Size * Levels + s / Size) * Size;
    logic [Size-1:0] inputs, outputs, wins;

    if (s == 0) begin : g_first
      assign {inputs, outputs} = '1;
    end else begin : g_later
      assign inputs  = g_step[s-1].inputs & ~g_step[s-1].wins;
      assign outputs = Size'({2{g_step[s-1].outputs & ~g_step[s-1].wins}} >> Size - 1);
    end
    assign wins = diagonal_requests[Place+:Size] & inputs & outputs;
    assign diagonal_grants[Place+:Size] = wins;
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) diagonal_q <= '0;
    else if (|request_i) diagonal_q <= diagonal_q == DiagonalBits'(Size - 1) ? '0 :
        diagonal_q + 1'b1;
  end

endmodule
