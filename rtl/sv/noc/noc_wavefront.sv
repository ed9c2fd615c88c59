// A wavefront allocator. The diagonals of the requests are granted in turn, one level of urgency
// after the other, and each allocation starts one diagonal later. The requests are rotated to meet
// a fixed wave, so that there is no combinational loop.
module noc_wavefront #(
    parameter int Inputs = 5,
    // At most as many as there are inputs.
    parameter int Outputs = 5,
    // Whether urgency counts, and its bits.
    parameter bit Ranked = 0,
    parameter int UrgencyBits = 1
) (
    input  logic                                  clk_i,
    input  logic                                  rst_ni,
    // As in noc_separable.
    input  logic [            Inputs*Outputs-1:0] request_i,
    input  logic [Inputs*UrgencyBits*Outputs-1:0] urgency_i,
    output logic [            Inputs*Outputs-1:0] grant_o
);

  localparam int Size = Inputs;
  localparam int Levels = Ranked ? 1 << UrgencyBits : 1;
  localparam int DiagonalBits = $clog2(Size + 1);

  logic [DiagonalBits-1:0] diagonal_q;
  logic [Levels*Size*Size-1:0] rotated;
  logic [Size*Size-1:0] granted;

  function automatic logic [Outputs-1:0] of_level(input logic [UrgencyBits*Outputs-1:0] urgency_f,
                                                  input logic [UrgencyBits-1:0] level_f);
    of_level = '1;
    for (int b = 0; b < UrgencyBits; b++) begin
      of_level = of_level & (urgency_f[b*Outputs+:Outputs] ~^ {Outputs{level_f[b]}});
    end
  endfunction

  // Step i looks at row i % Size, on diagonal i / Size.
  function automatic logic [Size*Size-1:0] wave(input logic [Levels*Size*Size-1:0] requests_f);
    logic [Size-1:0] rows_f, columns_f;
    logic wins_f;
    wave = 0;
    rows_f = '1;
    columns_f = '1;
    for (int i = 0; i < Levels * Size * Size; i++) begin
      wins_f = rows_f[i%Size] & columns_f[(i/Size+Size-i%Size)%Size] &
          requests_f[(i/Size/Size*Size+i%Size)*Size+(i/Size+Size-i%Size)%Size];
      rows_f[i%Size] = rows_f[i%Size] & !wins_f;
      columns_f[(i/Size+Size-i%Size)%Size] = columns_f[(i/Size+Size-i%Size)%Size] & !wins_f;
      wave[i%Size*Size+(i/Size+Size-i%Size)%Size] = wave[i%Size*Size+(i/Size+Size-i%Size)%Size] | wins_f;
    end
  endfunction

  for (genvar i = 0; i < Inputs; i++) begin : g_input
    for (genvar l = 0; l < Levels; l++) begin : g_level
      logic [Outputs-1:0] own;
      assign own = request_i[i*Outputs+:Outputs] & (!Ranked ? '1 :
          of_level(urgency_i[i*UrgencyBits*Outputs+:UrgencyBits*Outputs], ~UrgencyBits'(l)));
      assign rotated[(l*Size+i)*Size+:Size] = Size'({2{Size'(own)}} >> diagonal_q);
    end
    assign grant_o[i*Outputs+:Outputs] = Outputs'({2{granted[i*Size+:Size]}} << diagonal_q >> Size);
  end

  assign granted = wave(rotated);

  always_ff @(posedge clk_i) begin
    if (!rst_ni) diagonal_q <= '0;
    else if (|request_i) diagonal_q <= diagonal_q == DiagonalBits'(Size - 1) ? '0 : diagonal_q + 1'b1;
  end

endmodule
