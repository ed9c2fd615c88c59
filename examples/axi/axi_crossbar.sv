// A small AXI4 crossbar, whose pins are flat vectors with the first port in their lowest bits.
// Subordinate N holds the addresses from N << RANGE_BITS on, and all others get DECERR.
module axi_crossbar #(
    parameter int MANAGERS = 2,
    parameter int SUBORDINATES = 2,
    parameter int DATA_BITS = 32,
    parameter int ID_BITS = 3,
    parameter int RANGE_BITS = 16,
    // A subordinate's ID has the manager's number above the manager's own ID.
    localparam int M = MANAGERS, S = SUBORDINATES, D = DATA_BITS, I = ID_BITS,
    localparam int W = ID_BITS + $clog2(MANAGERS)
) (
    input logic clk,
    input logic rst_n,

    input  logic [M-1:0]     s_awvalid, s_wvalid, s_wlast, s_bready, s_arvalid, s_rready,
    output logic [M-1:0]     s_awready, s_wready, s_bvalid, s_arready, s_rvalid, s_rlast,
    input  logic [M*I-1:0]   s_awid, s_arid,
    output logic [M*I-1:0]   s_bid, s_rid,
    input  logic [M*32-1:0]  s_awaddr, s_araddr,
    input  logic [M*8-1:0]   s_awlen, s_arlen,
    input  logic [M*3-1:0]   s_awsize, s_arsize, s_awprot, s_arprot,
    input  logic [M*2-1:0]   s_awburst, s_arburst,
    input  logic [M*D-1:0]   s_wdata,
    input  logic [M*D/8-1:0] s_wstrb,
    output logic [M*D-1:0]   s_rdata,
    output logic [M*2-1:0]   s_bresp, s_rresp,

    output logic [S-1:0]     m_awvalid, m_wvalid, m_wlast, m_bready, m_arvalid, m_rready,
    input  logic [S-1:0]     m_awready, m_wready, m_bvalid, m_arready, m_rvalid, m_rlast,
    output logic [S*W-1:0]   m_awid, m_arid,
    input  logic [S*W-1:0]   m_bid, m_rid,
    output logic [S*32-1:0]  m_awaddr, m_araddr,
    output logic [S*8-1:0]   m_awlen, m_arlen,
    output logic [S*3-1:0]   m_awsize, m_arsize, m_awprot, m_arprot,
    output logic [S*2-1:0]   m_awburst, m_arburst,
    output logic [S*D-1:0]   m_wdata,
    output logic [S*D/8-1:0] m_wstrb,
    input  logic [S*D-1:0]   m_rdata,
    input  logic [S*2-1:0]   m_bresp, m_rresp
);
  localparam int T = $clog2(S + 1);  // The bits of a target. Target S answers with errors.
  localparam int N = $clog2(M);

  typedef struct packed {
    logic [W-1:0] id;
    logic [31:0]  addr;
    logic [7:0]   len;
    logic [2:0]   size, prot;
    logic [1:0]   burst;
  } request_t;
  typedef struct packed {
    logic [D-1:0]   data;
    logic [D/8-1:0] strb;
    logic           last;
  } write_t;
  typedef struct packed {
    logic [W-1:0] id;
    logic [D-1:0] data;
    logic [1:0]   resp;
    logic         last;
  } response_t;

  // Each channel at the managers' side of the switches, and at the targets' side.
  request_t aw_in[M], ar_in[M], aw_out[S+1], ar_out[S+1];
  write_t w_in[M], w_out[S+1];
  response_t b_in[S+1], r_in[S+1], b_out[M], r_out[M];
  logic [T-1:0] aw_target[M], ar_target[M], w_target[M];
  logic [N-1:0] b_manager[S+1], r_manager[S+1];
  logic [M-1:0] aw_asks, ar_asks, w_asks;
  logic [S:0] aw_valid, aw_ready, ar_valid, ar_ready, w_valid, w_ready;
  logic [S:0] b_valid, b_ready, r_valid, r_ready;

  function automatic logic [T-1:0] target_of(logic [31:0] address);
    return address >> RANGE_BITS < S ? T'(address >> RANGE_BITS) : T'(S);
  endfunction

  // Write data follows its address: a target takes one manager's burst at a time.
  logic [M-1:0] writing;
  logic [S:0] written_to;

  always_comb begin
    written_to = '0;
    for (int m = 0; m < M; m++) if (writing[m]) written_to[w_target[m]] = 1;
  end

  for (genvar m = 0; m < M; m++) begin : g_manager
    logic may_write, may_read;

    assign aw_in[m] = {N'(m), s_awid[m*I+:I], s_awaddr[m*32+:32], s_awlen[m*8+:8],
                       s_awsize[m*3+:3], s_awprot[m*3+:3], s_awburst[m*2+:2]};
    assign ar_in[m] = {N'(m), s_arid[m*I+:I], s_araddr[m*32+:32], s_arlen[m*8+:8],
                       s_arsize[m*3+:3], s_arprot[m*3+:3], s_arburst[m*2+:2]};
    assign w_in[m] = {s_wdata[m*D+:D], s_wstrb[m*D/8+:D/8], s_wlast[m]};
    assign aw_target[m] = target_of(aw_in[m].addr);
    assign ar_target[m] = target_of(ar_in[m].addr);
    assign aw_asks[m] = s_awvalid[m] && may_write && !writing[m] && !written_to[aw_target[m]];
    assign ar_asks[m] = s_arvalid[m] && may_read;
    assign w_asks[m] = s_wvalid[m] && writing[m];

    always_ff @(posedge clk) begin
      if (s_awvalid[m] && s_awready[m]) {writing[m], w_target[m]} <= {1'b1, aw_target[m]};
      if (s_wvalid[m] && s_wready[m] && s_wlast[m]) writing[m] <= 0;
      if (!rst_n) writing[m] <= 0;
    end

    axi_id_order #(I, T) write_order (
        .clk, .rst_n, .id_i(s_awid[m*I+:I]), .target_i(aw_target[m]), .allowed_o(may_write),
        .begins_i(s_awvalid[m] && s_awready[m]),
        .ends_i(s_bvalid[m] && s_bready[m]), .ended_id_i(s_bid[m*I+:I]));
    axi_id_order #(I, T) read_order (
        .clk, .rst_n, .id_i(s_arid[m*I+:I]), .target_i(ar_target[m]), .allowed_o(may_read),
        .begins_i(s_arvalid[m] && s_arready[m]),
        .ends_i(s_rvalid[m] && s_rready[m] && s_rlast[m]), .ended_id_i(s_rid[m*I+:I]));

    assign s_bid[m*I+:I] = b_out[m].id[I-1:0];
    assign s_bresp[m*2+:2] = b_out[m].resp;
    assign s_rid[m*I+:I] = r_out[m].id[I-1:0];
    assign s_rdata[m*D+:D] = r_out[m].data;
    assign s_rresp[m*2+:2] = r_out[m].resp;
    assign s_rlast[m] = r_out[m].last;
  end

  axi_switch #(M, S + 1, $bits(request_t)) aw_switch (
      .clk, .rst_n, .valid_i(aw_asks), .ready_o(s_awready), .data_i(aw_in), .route_i(aw_target),
      .valid_o(aw_valid), .ready_i(aw_ready), .data_o(aw_out));
  axi_switch #(M, S + 1, $bits(write_t)) w_switch (
      .clk, .rst_n, .valid_i(w_asks), .ready_o(s_wready), .data_i(w_in), .route_i(w_target),
      .valid_o(w_valid), .ready_i(w_ready), .data_o(w_out));
  axi_switch #(M, S + 1, $bits(request_t)) ar_switch (
      .clk, .rst_n, .valid_i(ar_asks), .ready_o(s_arready), .data_i(ar_in), .route_i(ar_target),
      .valid_o(ar_valid), .ready_i(ar_ready), .data_o(ar_out));
  axi_switch #(S + 1, M, $bits(response_t)) b_switch (
      .clk, .rst_n, .valid_i(b_valid), .ready_o(b_ready), .data_i(b_in), .route_i(b_manager),
      .valid_o(s_bvalid), .ready_i(s_bready), .data_o(b_out));
  axi_switch #(S + 1, M, $bits(response_t)) r_switch (
      .clk, .rst_n, .valid_i(r_valid), .ready_o(r_ready), .data_i(r_in), .route_i(r_manager),
      .valid_o(s_rvalid), .ready_i(s_rready), .data_o(r_out));

  for (genvar s = 0; s <= S; s++) begin : g_target
    assign b_manager[s] = b_in[s].id[W-1:I];
    assign r_manager[s] = r_in[s].id[W-1:I];
  end

  for (genvar s = 0; s < S; s++) begin : g_subordinate
    assign {m_awid[s*W+:W], m_awaddr[s*32+:32], m_awlen[s*8+:8], m_awsize[s*3+:3],
            m_awprot[s*3+:3], m_awburst[s*2+:2]} = aw_out[s];
    assign {m_arid[s*W+:W], m_araddr[s*32+:32], m_arlen[s*8+:8], m_arsize[s*3+:3],
            m_arprot[s*3+:3], m_arburst[s*2+:2]} = ar_out[s];
    assign {m_wdata[s*D+:D], m_wstrb[s*D/8+:D/8], m_wlast[s]} = w_out[s];
    assign b_in[s] = {m_bid[s*W+:W], D'(0), m_bresp[s*2+:2], 1'b1};
    assign r_in[s] = {m_rid[s*W+:W], m_rdata[s*D+:D], m_rresp[s*2+:2], m_rlast[s]};
  end

  // The target of all other addresses takes one write and one read at a time.
  localparam logic [1:0] DECERR = 2'b11;
  logic error_takes_data, error_answers_write, error_answers_read;
  logic [W-1:0] error_write_id, error_read_id;
  logic [7:0] error_beats_left;

  always_ff @(posedge clk) begin
    if (aw_valid[S] && aw_ready[S]) {error_takes_data, error_write_id} <= {1'b1, aw_out[S].id};
    if (w_valid[S] && w_ready[S] && w_out[S].last) {error_takes_data, error_answers_write} <= 2'b01;
    if (b_valid[S] && b_ready[S]) error_answers_write <= 0;
    if (ar_valid[S] && ar_ready[S])
      {error_answers_read, error_read_id, error_beats_left} <= {1'b1, ar_out[S].id, ar_out[S].len};
    if (r_valid[S] && r_ready[S])
      {error_answers_read, error_beats_left} <= {!r_in[S].last, error_beats_left - 8'd1};
    if (!rst_n) {error_takes_data, error_answers_write, error_answers_read} <= '0;
  end

  assign b_in[S] = {error_write_id, D'(0), DECERR, 1'b1};
  assign r_in[S] = {error_read_id, D'(0), DECERR, error_beats_left == 0};

  assign m_awvalid = aw_valid[S-1:0];
  assign m_wvalid = w_valid[S-1:0];
  assign m_arvalid = ar_valid[S-1:0];
  assign m_bready = b_ready[S-1:0];
  assign m_rready = r_ready[S-1:0];
  assign aw_ready = {!error_takes_data && !error_answers_write, m_awready};
  assign w_ready = {error_takes_data, m_wready};
  assign ar_ready = {!error_answers_read, m_arready};
  assign b_valid = {error_answers_write, m_bvalid};
  assign r_valid = {error_answers_read, m_rvalid};

  two_reads_contend : cover property (@(posedge clk) &ar_asks[1:0] && ar_target[0] == ar_target[1]);
endmodule
