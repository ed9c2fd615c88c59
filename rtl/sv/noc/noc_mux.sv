// Selects one of several words, or 0. If several are selected, it gives their OR.
module noc_mux #(
    // The number of words.
    parameter int Count = 4,
    // The bits of a word.
    parameter int Width = 8
) (
    input  logic [      Count-1:0] select_i,
    input  logic [Count*Width-1:0] words_i,
    output logic [      Width-1:0] word_o
);
  /*verilator inline_module*/

  for (genvar i = 0; i < Count; i++) begin : g_word
    logic [Width-1:0] own, so_far;
    assign own = select_i[i] ? words_i[i*Width+:Width] : '0;
    if (i == 0) begin : g_first
      assign so_far = own;
    end else begin : g_later
      assign so_far = own | g_word[i-1].so_far;
    end
  end

  assign word_o = g_word[Count-1].so_far;

endmodule
