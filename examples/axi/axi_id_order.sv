// Keeps the responses of one ID in order: while it has requests at one target, it gets no other.
module axi_id_order #(
    parameter int ID_BITS = 2,
    parameter int TARGET_BITS = 2
) (
    input  logic                   clk,
    input  logic                   rst_n,
    input  logic [ID_BITS-1:0]     id_i,
    input  logic [TARGET_BITS-1:0] target_i,
    output logic                   allowed_o,
    input  logic                   begins_i,
    input  logic                   ends_i,
    input  logic [ID_BITS-1:0]     ended_id_i
);
  logic [2**ID_BITS-1:0][3:0] open;
  logic [2**ID_BITS-1:0][TARGET_BITS-1:0] targets;

  assign allowed_o = open[id_i] == 0 || (targets[id_i] == target_i && open[id_i] != '1);

  always_ff @(posedge clk) begin
    if (begins_i) targets[id_i] <= target_i;
    if (!(begins_i && ends_i && id_i == ended_id_i)) begin
      if (begins_i) open[id_i] <= open[id_i] + 1;
      if (ends_i) open[ended_id_i] <= open[ended_id_i] - 1;
    end
    if (!rst_n) open <= '0;
  end
endmodule
