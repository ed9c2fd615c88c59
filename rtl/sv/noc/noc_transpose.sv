// Turns the rows of a matrix of bits into its columns. It is only wires.
module noc_transpose #(
    parameter int Rows = 4,
    parameter int Columns = 4
) (
    input  logic [Rows*Columns-1:0] rows_i,
    output logic [Columns*Rows-1:0] columns_o
);

  // Simulators build one long loop much sooner than an assignment for each bit.
  function automatic logic [Columns*Rows-1:0] transposed(input logic [Rows*Columns-1:0] rows_f);
    for (int i = 0; i < Rows * Columns; i++) transposed[i%Columns*Rows+i/Columns] = rows_f[i];
  endfunction

  assign columns_o = transposed(rows_i);

endmodule
