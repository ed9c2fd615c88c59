// Turns the rows of a matrix of bits into its columns. It is only wires.
module noc_transpose #(
    parameter int Rows = 4,
    parameter int Columns = 4
) (
    input  logic [Rows*Columns-1:0] rows_i,
    output logic [Columns*Rows-1:0] columns_o
);
  /*verilator inline_module*/

  for (genvar r = 0; r < Rows; r++) begin : g_row
    logic [Columns-1:0] row;
    assign row = rows_i[r*Columns+:Columns];
  end

  for (genvar c = 0; c < Columns; c++) begin : g_column
    logic [Rows-1:0] column;
    for (genvar r = 0; r < Rows; r++) begin : g_bit
      assign column[r] = g_row[r].row[c];
    end
    assign columns_o[c*Rows+:Rows] = column;
  end

endmodule
