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

  function automatic logic [Width-1:0] any_of(input logic [Count-1:0] select_f,
                                                input logic [Count*Width-1:0] words_f);
    any_of = '0;
    for (int i = 0; i < Count; i++) any_of = any_of | words_f[i*Width+:Width] & {Width{select_f[i]}};
  endfunction

  assign word_o = any_of(select_i, words_i);

endmodule
